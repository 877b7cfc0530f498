"""Benchmarks of whole dsvd processes. bench/run NAME starts one."""
