# out-of-memory.yml for two cores. Needs -profile slurm, which bin/private-slurm can provide, or else --nodes 1 and mpirun.
format_version: 1
title: Out-of-memory sweep (small)
description: >-
  2 ranks of one thread stream a sparse matrix of 8.8 million non-zeros from disk in batches, for 100 iterations of the
  power method on each of 2 triplets.

matrices:
  sparse: {kind: sparse, rows: 262144, cols: 262144, density: 1.28e-4, precision: float32}

options: {k: 2, method: power, iterations: 100, nodes: 2, ranks: 2, threads: 1, memory: 512MB}

grid:
  batches: [2, 4, 8, 16]
  streams: [1, 2, 4, 8]

exclude:
  - streams > batches
