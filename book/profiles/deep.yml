# Larger systems and longer runs for our own parts; the paper's figures are unchanged.
q2:
  brick_sizes: [100, 200, 400, 800, 1600, 3200]
  disk_sizes: [50, 100, 200, 400, 800, 1600]
  drops: 2e9
  collisions: 1e9
  growth_n: 30_000
q3: {window: 100}
q4: {collisions: 2e8, drops: 1e9}
q5: {collisions: 5e8, drops: 5e8}
q6: {collisions: 2e8}
q7: {collisions: 3e8}
q8: {collisions: 1e7, disk_sizes: [256, 2500]}
q10: {disk_sizes: [1024, 4096, 16384], sphere_sizes: [1728, 13824], per_particle: 6000}
q11: {sizes: [96, 384], collisions: 6e6}
q12: {collisions: 2e6}
q13: {sizes: [128, 512], steps: 1e7}
q13b: {grids: [24, 32, 48, 64], duration: 2e4}
q14:
  sizes: [128, 512]
  steps: 1e7
  disk_sizes: [1024, 4096, 16384]
  sphere_sizes: [1728, 13824]
  per_particle: 6000
  channel_sizes: [256, 1024]
  collisions: 1e8
  clock_side: 128
q15: {sizes: [128, 512], steps: 1e7, disk_sizes: [256, 1024], drops: 1e8}
q17: {largest: 512, frames: 1e6, meetings: 2e8}
q18: {disks: 100, sweeps: 1000}
q19: {disks: 64, sweeps: 10_000}
q20: {disks: 240}
q22: {sequences: 50, collisions_tried: 24, disks: 16, sweeps: 1000, bend_disks: 24, bend_thinness: [1e2, 1e6, 1e25, 1e100], bend_sweeps: 400}
q21: {rings: [16, 32, 64], box_disks: 32, sweeps: 20_000, random_sites: [32, 64, 128]}
