# Copy this file, edit it, and run:  make paper PARAMETERS=my.yml
# `make figures` lists the notebooks, and `make figures FIG=fig03` the parameters of one.

# Under `all`, a value goes to every notebook that has that parameter.
all:
  seed: 2
  threshold: 0.15

# Under a notebook's name, it goes to that notebook alone, and wins over `all`.
fig03:
  sizes: [30, 60]
  d: 1e4
  collisions: 1e7 # the same as 10_000_000

fig10:
  sample: before
