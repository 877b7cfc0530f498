# scaling-dense.yml for two cores. Needs mpirun.
format_version: 1
title: Scaling, dense (small)
description: >-
  1 to 4 ranks of one thread, on one matrix for strong scaling and on one that grows with them for weak scaling.
  The power method forms the Gram matrix once and iterates on it.

matrices:
  strong: {kind: dense, rows: 32768, cols: 1024, precision: float32}
  weak: {kind: dense, rows_per_rank: 32768, cols: 1024, precision: float32}

options: {k: 32, method: power, iterations: 20, threads: 1, memory: 1GB}

grid:
  ranks: [1, 2, 4]

repeats: 2
