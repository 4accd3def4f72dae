# Short runs, to check a change. The pages are marked as quick.
all:
  collisions: 2e6
  drops: 1e7
fig04: {drops: 80}
fig06: {drops: 1e6}
fig07: {collisions: 2e5}
q1: {h_max: 1e5}
q2: {brick_sizes: [25, 50, 100], disk_sizes: [16, 25, 50], growth_n: 1000}
q3: {window: 3}
q4: {sizes: [25, 50, 70, 100, 140, 200], collisions: 1e6, drops: 2e6}
q5: {drops: 2e6}
q6: {collisions: 1e6}
q8: {sizes: [16], disk_sizes: [36], n: 108, collisions: 1e5}
q9: {window: 4}
q10: {disk_sizes: [64, 256], sphere_sizes: [64, 216], per_particle: 500, n: 64, packings: [1e-3, 0.3]}
q11: {sizes: [32, 64], collisions: 1e5}
q12: {n: 16, packings: [1e-2, 1e-3, 1e-4, 1e-5], collisions: 4e4}
q13: {sizes: [32, 48, 64, 96], steps: 6e5} # smaller rings of logistic maps can fall into a periodic pattern
q13b: {grids: [24], duration: 1000}
q14: {sizes: [32, 48, 64, 96], steps: 6e5, disk_sizes: [64, 256], sphere_sizes: [64, 216], per_particle: 500, channel_sizes: [25, 50], clock_side: 16}
q15: {sizes: [32, 48, 64, 96], steps: 6e5, disk_sizes: [25, 50], drops: 2e6}
q16: {sizes: [32, 48], steps: 4e4}
q17: {largest: 128, frames: 2e4, meetings: 4e6, memories: [0, 0.6]}
q18: {disks: 12, sweeps: 100, box_samples: 2}
q19: {disks: 24, sweeps: 500}
q20: {disks: 60, sweeps: 100, channel_disks: 16}
q21: {rings: [8], box_disks: 8, sweeps: 1000, random_sites: [8, 16]}
plain: {each: 4000, bricks: 4000}
q22: {sequences: 1, stretches: 2, disks: 4, thinness: [1e6, 1e25], sweeps: 40, bend_disks: 8, bend_thinness: [1e2, 1e4], bend_sweeps: 20}
