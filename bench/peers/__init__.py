"""The solvers that dsvd is compared with."""
