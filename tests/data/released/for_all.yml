# Valid in 50d2273. Later notebooks have parameters of the same names, with narrower limits.
all:
  d: 1e10
  disks: 60
  looks: 4
  thinness: [1, 100]
  each: 2e7
  seed: 3
