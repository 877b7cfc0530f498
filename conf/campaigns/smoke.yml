format_version: 1
title: Smoke test
description: A few tiny solves that go through every part of a campaign. Their times mean little.

matrices:
  planted: {kind: planted, rows: 4000, cols: 200, density: 0.1, precision: float32}
  file: {input: ../../test-data/dense.npy}

options: {k: 4, method: lanczos, threads: 1, memory: 512MB}

grid:
  - {matrix: planted, batches: [1, 4], streams: [1, 2]}
  - {matrix: file}

exclude:
  - streams > batches

repeats: 2
