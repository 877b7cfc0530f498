# The out-of-memory sweep of Boureima et al. (arXiv 2208.08410). Needs -profile slurm.
format_version: 1
title: Out-of-memory sweep
description: >-
  2 nodes of 4 GPUs stream a sparse matrix of 1.1 billion non-zeros in batches, for 100 iterations of the power method on
  each of 32 triplets.

matrices:
  sparse: {kind: sparse, rows: 33554432, cols: 33554432, density: 1e-6, precision: float32}

options:
  k: 32
  method: power
  iterations: 100
  device: gpu
  nodes: 2
  gpus_per_node: 4
  device_memory: 38GB
  memory: 48GB
  threads: 8

grid:
  batches: [2, 4, 8, 16]
  streams: [1, 2, 4, 8]

exclude:
  - streams > batches

repeats: 3
