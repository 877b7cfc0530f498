"""Truncated SVD and PCA of matrices of any size. Each call starts one of dsvd's Java steps."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dsvd._anndata import pca
    from dsvd._estimators import PCA, TruncatedSVD
    from dsvd._options import EstimatorOptions, Options, ProjectOptions
    from dsvd._process import ConvergenceWarning, DsvdWarning
    from dsvd._projection import project
    from dsvd._result import Result, Validation, load
    from dsvd._svd import svd
else:
    # The command should not wait for NumPy to be imported, nor the functions for scikit-learn, which comes last.
    def __getattr__(name):
        if name in __all__:
            for module in ("_process", "_options", "_result", "_svd", "_projection", "_anndata", "_estimators"):
                if found := getattr(import_module(f"dsvd.{module}"), name, None):
                    return found
        raise AttributeError(f"module 'dsvd' has no attribute {name!r}")

    def __dir__():
        return [*globals(), *__all__]


__version__ = "0.1.0"
__all__ = [
    "PCA",
    "ConvergenceWarning",
    "DsvdWarning",
    "EstimatorOptions",
    "Options",
    "ProjectOptions",
    "Result",
    "TruncatedSVD",
    "Validation",
    "load",
    "pca",
    "project",
    "svd",
]
