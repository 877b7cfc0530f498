"""PCA and TruncatedSVD with the attributes and the signs of scikit-learn's."""

from numbers import Integral, Real
from typing import Any, Self

import numpy as np

from dsvd import _matrices
from dsvd._options import Options
from dsvd._projection import Projection
from dsvd._result import Floats, Result, read_labels
from dsvd._svd import svd
from dsvd._transformer import Transformer
from dsvd._variance import variance_of_scores

_BLOCK_VALUES = 1 << 22
_FILE_OPTIONS = ("layout", "label_columns", "columns", "header", "decimal", "separator", "encoding", "dataset", "rows")


class _Decomposition(Transformer):
    _centers: bool

    def __init__(
        self,
        n_components: float | None = None,
        *,
        whiten: bool = False,
        tol: float | None = None,
        random_state: int | np.random.RandomState | None = None,
        memory: str | int | None = None,
        threads: int | None = None,
        options: Options | None = None,
    ) -> None:
        self.n_components = n_components
        self.whiten = whiten
        self.tol = tol
        self.random_state = random_state
        self.memory = memory
        self.threads = threads
        self.options = options

    def fit(self, X: Any, y: object = None) -> Self:
        """Fits an array, a sparse matrix, a DataFrame, an AnnData or a file."""
        self._fit(X)
        return self

    def fit_transform(self, X: Any, y: object = None) -> Floats:
        """Fits X and returns its scores, with no further pass."""
        return self._whitened(self._fit(X).scores)

    def transform(self, X: Any) -> Floats:
        """The scores of new rows, after the transforms that were fitted."""
        self._require_fitted()
        options = self._options()
        if _is_stored(X):
            return self._whitened(self._projection.scores(X, options))
        X = self._array(X, options, fitting=False)
        if not self._linear or options.get("missing") or options.get("transpose"):
            reading = {name: value for name, value in options.items() if name not in _FILE_OPTIONS}
            return self._whitened(self._projection.scores(X, reading))
        weights = self.components_.T / self._divisor[:, None]
        scores = np.empty((X.shape[0], self.n_components_), np.result_type(X.dtype, self.components_.dtype))
        if _matrices.is_sparse(X):
            scores[:] = X @ weights - self._shift @ weights
        else:
            # The mean goes first, so that a large one costs no digits, and in blocks, so that X is not copied.
            rows = max(1, _BLOCK_VALUES // X.shape[1])
            for first in range(0, len(X), rows):
                scores[first : first + rows] = (X[first : first + rows] - self._shift) @ weights
        return self._whitened(scores)

    def inverse_transform(self, X: Any) -> Floats:
        """The rows that these scores stand for."""
        self._require_fitted()
        if not self._linear:
            raise ValueError("Of the transforms, only centring and scaling can be undone.")
        scores = _matrices.dense(X)
        if scores.ndim != 2 or scores.shape[1] != self.n_components_:
            raise ValueError(f"X has the shape {scores.shape}, and must have {self.n_components_} columns.")
        rows: Floats = (scores * self._deviations() if self.whiten else scores) @ self.components_
        rows *= self._divisor
        rows += self._shift
        return rows

    @property
    def _n_features_out(self) -> int:
        return len(self.components_)

    def _fit(self, X: Any) -> Result:
        options = self._options()
        k: Any = "all" if self.n_components is None else self.n_components
        if isinstance(k, Real) and not isinstance(k, Integral):
            k, options["variance"] = None, float(k)
        if isinstance(seed := self.random_state, np.random.RandomState):
            seed = seed.randint(2**31 - 1)
        options.setdefault("seed", seed)
        if not _is_stored(X):
            X = self._array(X, options, fitting=True)
        result = svd(X, k, **options)

        source = result.summary.get("input", result.summary)
        self.n_features_in_ = source["cols"]
        if _is_stored(X):
            vars(self).pop("feature_names_in_", None)
            if labels := source.get("column_labels"):
                names = [label[0] for label in read_labels(result.folder / labels["file"])]
                if len(set(names)) == len(names):
                    self.feature_names_in_ = np.array(names, dtype=object)
        self.n_samples_, self.n_components_ = result.U.shape
        self.components_: Floats = np.array(result.V.T, order="C")
        self.singular_values_: Floats = result.S
        self._shift = np.zeros(len(result.V)) if result.mean is None else np.array(result.mean)
        self._divisor = np.ones(len(result.V)) if result.scale is None else np.array(result.scale)
        self._linear = all(step["name"] in ("center", "scale") for step in result.summary["transform"])
        self._projection = Projection(result)
        variance, ratio = result.explained_variance, result.explained_variance_ratio
        if not self._centers:
            variance, ratio = variance_of_scores(X, result, options)
        self.explained_variance_: Floats = variance.astype(result.S.dtype)
        self.explained_variance_ratio_: Floats = ratio.astype(result.S.dtype)
        return result

    def _options(self) -> Options:
        options = self.options or {}
        if fixed := {"k", "variance", "center"} & set(options):
            raise ValueError(f"options cannot hold {min(fixed)}: the estimator and its n_components decide that.")
        return {"tol": self.tol, "memory": self.memory, "threads": self.threads, **options, "center": self._centers}

    def _array(self, X: Any, options: Options, fitting: bool) -> Any:
        if options.get("transpose"):
            return X
        return self._checked(X, fitting, finite=options.get("missing") in (None, "error"))

    def _deviations(self) -> Floats:
        return np.maximum(np.sqrt(self.explained_variance_), np.finfo(self.components_.dtype).eps)

    def _whitened(self, scores: Floats) -> Floats:
        return scores / self._deviations() if self.whiten else scores


class PCA(_Decomposition):
    """Principal component analysis. Sparse input stays sparse.

    `n_components` is a number, a share of the variance between 0 and 1, or None for all. `whiten` scales the scores to
    unit variance. `tol`, `memory`, `threads` and the dict of `options` are those of dsvd.svd.
    """

    _centers = True

    def _fit(self, X: Any) -> Result:
        result = super()._fit(X)
        self.mean_: Floats = self._shift.astype(result.S.dtype)
        others = min(len(result.U), len(result.V)) - self.n_components_
        rest = result.summary["frobenius_norm"] ** 2 / max(1, self.n_samples_ - 1) - result.explained_variance.sum()
        self.noise_variance_ = max(0.0, float(rest)) / others if others else 0.0
        return result


class TruncatedSVD(_Decomposition):
    """The decomposition without centring, as for latent semantic analysis. The parameters are those of PCA."""

    _centers = False

    def __init__(
        self,
        n_components: float | None = 2,
        *,
        whiten: bool = False,
        tol: float | None = None,
        random_state: int | np.random.RandomState | None = None,
        memory: str | int | None = None,
        threads: int | None = None,
        options: Options | None = None,
    ) -> None:
        super().__init__(
            n_components,
            whiten=whiten,
            tol=tol,
            random_state=random_state,
            memory=memory,
            threads=threads,
            options=options,
        )


def _is_stored(X: object) -> bool:
    """Whether it is for the steps to read, and no array that NumPy could take."""
    return _matrices.is_path(X) or _matrices.is_anndata(X)
