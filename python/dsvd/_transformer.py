"""The base of the estimators: scikit-learn's where 1.6 or later is installed, and otherwise the least that serves."""

import inspect
from typing import Any, Self

import numpy as np

from dsvd import _matrices


class _PlainTransformer:
    n_features_in_: int

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return {name: getattr(self, name) for name in inspect.signature(type(self)).parameters}

    def set_params(self, **params: Any) -> Self:
        for name, value in params.items():
            if name not in self.get_params():
                raise ValueError(f"{type(self).__name__} has no parameter {name!r}.")
            setattr(self, name, value)
        return self

    def _require_fitted(self) -> None:
        if not hasattr(self, "components_"):
            raise ValueError(f"This {type(self).__name__} is not fitted yet. Call fit first.")

    def _checked(self, X: Any, fitting: bool, finite: bool) -> Any:
        X = X.tocsr() if _matrices.is_sparse(X) else _matrices.dense(X)
        if X.ndim != 2:
            raise ValueError(f"X has {X.ndim} dimensions, and must have 2.")
        if not fitting and X.shape[1] != self.n_features_in_:
            raise ValueError(f"X has {X.shape[1]} features, but {self.n_features_in_} were fitted.")
        if finite and not fitting and not np.isfinite(X.data if _matrices.is_sparse(X) else X).all():
            raise ValueError("X contains NaN or infinity.")
        return X


Transformer = _PlainTransformer

try:
    from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError:
    pass
else:

    class _ScikitTransformer(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):  # type: ignore[misc]
        def __sklearn_tags__(self) -> Any:
            tags = super().__sklearn_tags__()
            tags.input_tags.sparse = True
            tags.transformer_tags.preserves_dtype = ["float64", "float32"]
            return tags

        def _require_fitted(self) -> None:
            check_is_fitted(self, "components_")

        def _checked(self, X: Any, fitting: bool, finite: bool) -> Any:
            if isinstance(X, np.ma.MaskedArray):
                X = _matrices.dense(X)
            least = 2 if fitting else 1
            return validate_data(
                self, X, reset=fitting, accept_sparse=("csr", "csc"), ensure_all_finite=finite, ensure_min_samples=least
            )

    Transformer = _ScikitTransformer  # type: ignore[misc]
