# The paper's power method against ours, on matrices of the paper's shapes. Needs -profile slurm.
format_version: 1
title: Power, randomized and Lanczos
description: >-
  The error of each method after more and more iterations, on one node of 4 GPUs. The singular values of the planted
  matrix fall as 1 / sqrt(i), and those of the paper's uniform one are almost equal.

matrices:
  planted: {kind: planted, rows: 262144, cols: 32768, precision: float32}
  uniform: {kind: sparse, rows: 33554432, cols: 33554432, density: 1e-6, precision: float32}

options: {k: 32, device: gpu, gpus_per_node: 4, device_memory: 38GB, memory: 48GB, threads: 8}

# The power method counts its iterations for each triplet.
grid:
  - {method: power, iterations: [4, 16, 64, 256]}
  - {method: randomized, iterations: [2, 4, 8, 16, 32, 64]}
  - {method: lanczos, iterations: [8, 16, 32, 64, 128]}

repeats: 3
