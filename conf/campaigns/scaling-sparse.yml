# The strong and weak scaling of Boureima et al. (arXiv 2208.08410), for a sparse matrix. Needs -profile slurm.
format_version: 1
title: Scaling, sparse
description: >-
  1 to 32 nodes of 4 GPUs. The matrix has 1.1 billion non-zeros for strong scaling, and as much on each node, up to 36 billion, for weak
  scaling. Every iteration of the power method is a pass and an all-reduce.

matrices:
  strong: {kind: sparse, rows: 33554432, cols: 33554432, density: 1e-6, precision: float32}
  weak: {kind: sparse, rows_per_node: 33554432, cols: 33554432, density: 1e-6, precision: float32}

options:
  k: 32
  method: power
  # The paper turns the stopping test off. It gives the count only for its out-of-memory sweep.
  iterations: 100
  device: gpu
  gpus_per_node: 4
  device_memory: 38GB
  memory: 48GB
  threads: 8

grid:
  nodes: [1, 2, 4, 8, 16, 32]

repeats: 3
