# The strong and weak scaling of Boureima et al. (arXiv 2208.08410), for a dense matrix. Needs -profile slurm.
format_version: 1
title: Scaling, dense
description: >-
  1 to 32 nodes of 4 GPUs. The matrix has 32 GB for strong scaling, and as much on each node, up to 1 TB, for weak
  scaling. The power method forms the Gram matrix once and iterates on it.

matrices:
  strong: {kind: dense, rows: 262144, cols: 32768, precision: float32}
  weak: {kind: dense, rows_per_node: 262144, cols: 32768, precision: float32}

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
