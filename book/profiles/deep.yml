# Larger systems and longer runs for our own parts; the paper's figures are unchanged. The notebooks that
# keep a record take another seed, so that an ordinary build is an independent test of it.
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
q10: {disk_sizes: [1024, 4096, 16384], sphere_sizes: [1000, 4096, 17576, 46656], per_particle: 6000, sphere_effort: 4, seed: 2}
q11: {sizes: [96, 192, 384], collisions: 8e6, seed: 2}
q12: {collisions: 2e6}
q13: {sizes: [128, 512], steps: 1e7, seed: 2}
q13b: {grids: [24, 32, 48, 64], duration: 2e4}
q14: # its rings and gases follow q13 and q10
  channel_sizes: [256, 1024]
  collisions: 1e8
  clock_side: 128
  cube_side: 64
  cube_effort: 6
  brick_scale: 2
  ring_effort: 12
  seed: 2
q15: {seed: 2}
q17: {largest: 512, frames: 1e6, meetings: 4e8, seed: 2}
q18: {disks: 100, sweeps: 1000}
q19: {disks: 64, sweeps: 10_000}
q20: {disks: 240}
q22: {sequences: 50, stretches: 200, stretch: 500, collisions_tried: 24, disks: 16, sweeps: 1000, bend_disks: 24, bend_thinness: [1e2, 1e6, 1e25, 1e100], bend_sweeps: 400}
q21: {rings: [16, 32], box_disks: 32, sweeps: 20_000, random_sites: [32, 64, 128], seed: 2}
