# methods.yml for two cores.
format_version: 1
title: Power, randomized and Lanczos (small)
description: >-
  The error of each method after more and more iterations, on a sparse matrix whose singular values fall as 1 / sqrt(i).

matrices:
  planted: {kind: planted, rows: 100000, cols: 20000, density: 0.001, precision: float32}

options: {k: 32, memory: 1GB}

# The power method counts its iterations for each triplet.
grid:
  - {method: power, iterations: [2, 8, 32, 128]}
  - {method: randomized, iterations: [2, 4, 8, 16, 32]}
  - {method: lanczos, iterations: [6, 8, 12, 16, 24]}
