"""Benchmarks. bench/run starts them."""
