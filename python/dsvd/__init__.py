"""Truncated SVD and PCA of matrices of any size. Each call starts one of dsvd's Java steps."""

from typing import TYPE_CHECKING

from dsvd._anndata import pca
from dsvd._options import Options
from dsvd._process import ConvergenceWarning, DsvdWarning
from dsvd._result import Result, Validation, load
from dsvd._svd import svd

if TYPE_CHECKING:
    from dsvd._estimators import PCA, TruncatedSVD
else:

    def __getattr__(name):
        # Importing scikit-learn takes a second, which only the estimators should cost.
        if name in ("PCA", "TruncatedSVD"):
            from dsvd import _estimators

            return getattr(_estimators, name)
        raise AttributeError(f"module 'dsvd' has no attribute {name!r}")


__version__ = "0.1.0"
__all__ = [
    "PCA",
    "ConvergenceWarning",
    "DsvdWarning",
    "Options",
    "Result",
    "TruncatedSVD",
    "Validation",
    "load",
    "pca",
    "svd",
]
