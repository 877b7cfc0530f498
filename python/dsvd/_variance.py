"""Explained variance as scikit-learn's TruncatedSVD has it: about the means, although the matrix was not centred."""

import warnings
from typing import Any

import numpy as np

from dsvd import _matrices
from dsvd._options import Options
from dsvd._process import DsvdWarning
from dsvd._result import Floats, Result
from dsvd._svd import solve


def variance_of_scores(result: Result, total: float) -> tuple[Floats, Floats]:
    """The variance of each column of the scores, and its share of the `total`."""
    variance = np.var(result.scores, axis=0, dtype=np.float64)
    return variance, variance / total if total > 0 else np.zeros_like(variance)


def total_variance(matrix: Any, result: Result, options: Options) -> float:
    rows = len(result.U)
    values = _matrices.values_of(matrix)
    in_memory = isinstance(values, np.ndarray) or _matrices.is_sparse(values)
    if in_memory and not (result.summary["transform"] or options.get("missing") or options.get("transpose")):
        squares = result.summary["frobenius_norm"] ** 2 / rows
        means = np.asarray(values.sum(axis=0, dtype=np.float64)).ravel() / rows
        total = float(squares - means @ means)
        # Under large means the difference has lost its digits.
        if total >= squares * np.sqrt(np.finfo(result.S.dtype).eps):
            return total
    # The shortest run that measures the norm of the centred matrix.
    shortest: Options = {**options, "center": True, "method": "randomized", "iterations": 1}
    shortest.update({"out": None, "variance": None, "start": None, "checkpoint": None, "epsilon": None})
    shortest.update({"checkpoint_every": None, "max_passes": None, "batching": None})
    # It repeats the first run's warnings, and is not meant to converge.
    with warnings.catch_warnings(action="ignore", category=DsvdWarning):
        return float(solve(matrix, 1, shortest, {}).summary["frobenius_norm"] ** 2 / rows)
