# scaling-sparse.yml for two cores. Needs mpirun.
format_version: 1
title: Scaling, sparse (small)
description: >-
  1 to 4 ranks of one thread, on one matrix for strong scaling and on one that grows with them for weak scaling.
  Every iteration of the power method is a pass and an all-reduce.

matrices:
  strong: {kind: sparse, rows: 131072, cols: 131072, density: 2.56e-4, precision: float32}
  weak: {kind: sparse, rows_per_rank: 131072, cols: 131072, density: 2.56e-4, precision: float32}

options: {k: 32, method: power, iterations: 5, threads: 1, memory: 1GB}

grid:
  ranks: [1, 2, 4]

repeats: 2
