"""PCA and TruncatedSVD with the attributes and the signs of scikit-learn's."""

import warnings
from numbers import Integral, Real
from typing import Any, Self, cast

import numpy as np

from dsvd import _labels, _matrices
from dsvd._options import EstimatorOptions, Options
from dsvd._process import DsvdWarning
from dsvd._projection import Projection
from dsvd._result import Floats, Result, read_labels
from dsvd._svd import solve
from dsvd._transformer import Transformer
from dsvd._variance import total_variance, variance_of_scores

_BLOCK_VALUES = 1 << 22
_FILE_OPTIONS = ("layout", "label_columns", "columns", "header", "decimal", "separator", "encoding", "dataset", "rows")
_RENAMED = {"k": "n_components", "variance": "n_components", "seed": "random_state"}


class _Decomposition(Transformer):
    _centers: bool
    # Estimators that were pickled without it have no labels.
    _features: list[str] | None = None

    def __init__(
        self,
        n_components: float | None = None,
        *,
        whiten: bool = False,
        tol: float | None = None,
        random_state: int | np.random.RandomState | None = None,
        memory: str | int | None = None,
        threads: int | None = None,
        options: EstimatorOptions | None = None,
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
        """Fits X and returns its scores. That takes no further pass, unless rows were left out of the fit."""
        result = self._fit(X)
        if result.kept_rows is not None and not result.kept_rows.all():
            return self.transform(X)
        return self._whitened(result.scores)

    def transform(self, X: Any) -> Floats:
        """The scores of new rows, after the transforms that were fitted."""
        self._require_fitted()
        _matrices.require_readable(X)
        options = self._options()
        projecting = {**options, "result_columns": (self.options or {}).get("result_columns")}
        labels = _matrices.labels_of(X)
        given = labels[0 if options.get("transpose") else 1] if labels else None
        if _is_stored(X):
            return self._whitened(self._projection.scores(X, projecting, self._comparable(given)))
        X = self._array(X, options, fitting=False)
        features = self._comparable(given)
        in_order = features is None or _labels.texts(features) == self._features
        if not (self._linear and in_order) or options.get("missing") or options.get("transpose"):
            reading = {name: value for name, value in projecting.items() if name not in _FILE_OPTIONS}
            return self._whitened(self._projection.scores(X, reading, features))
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

    def _comparable(self, given: Any) -> Any:
        """The labels by which new columns are matched. 0, 1, 2 are labels only where the fit had those numbers."""
        fitted = self._features
        if given is None:
            return fitted if fitted and _labels.only_count(fitted) else None
        if _labels.only_count(given):
            return given if fitted and set(fitted) <= set(_labels.texts(given)) else None
        return None if fitted and _labels.only_count(fitted) and set(fitted).isdisjoint(_labels.texts(given)) else given

    def _fit(self, X: Any) -> Result:
        _matrices.require_readable(X)
        options = self._options()
        k: Any = "all" if self.n_components is None else self.n_components
        if isinstance(k, Real) and not isinstance(k, Integral):
            k, options["variance"] = None, float(k)
        if isinstance(seed := self.random_state, np.random.RandomState):
            seed = seed.randint(2**31 - 1)
        options.setdefault("seed", seed)
        if not _is_stored(X):
            values = self._array(X, options, fitting=True)
            X = _matrices.Labelled(values, X) if _matrices.labels_of(X) else values
        result = solve(X, k, options, _RENAMED, for_new_rows=True)
        variance, ratio = result.explained_variance, result.explained_variance_ratio
        if not self._centers:
            total = total_variance(X, result, options)
            if k is None:
                result = _explaining(X, result, total, options)
            variance, ratio = variance_of_scores(result, total)

        source = result.summary.get("input", result.summary)
        self.n_features_in_ = source["cols"]
        labels = source.get("column_labels")
        names = [label[0] for label in read_labels(result.folder / labels["file"])] if labels else None
        own = _matrices.labels_of(X)
        self._features = _labels.texts(own[0 if options.get("transpose") else 1]) if own else names
        if _is_stored(X):
            vars(self).pop("feature_names_in_", None)
            if names and len(set(names)) == len(names) and not (own and _labels.only_count(names)):
                self.feature_names_in_ = np.array(names, dtype=object)
        self.n_samples_, self.n_components_ = result.U.shape
        self.components_: Floats = np.array(result.V.T, order="C")
        self.singular_values_: Floats = result.S
        self._shift = np.zeros(len(result.V)) if result.mean is None else np.array(result.mean)
        self._divisor = np.ones(len(result.V)) if result.scale is None else np.array(result.scale)
        self._linear = all(step["name"] in ("center", "scale") for step in result.summary["transform"])
        self._projection = Projection(result)
        self.explained_variance_: Floats = variance.astype(result.S.dtype)
        self.explained_variance_ratio_: Floats = ratio.astype(result.S.dtype)
        return result

    def _options(self) -> Options:
        options = cast(Options, {key: value for key, value in (self.options or {}).items() if key != "result_columns"})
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
        options: EstimatorOptions | None = None,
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


def _explaining(X: Any, result: Result, total: float, options: Options) -> Result:
    """The fewest components whose scores have the share of the variance. The solver's share is that of the squares."""
    share = options["variance"] or 1.0
    if (
        total > 0
        and variance_of_scores(result, total)[1].sum() < share
        and len(result.S) < min(len(result.U), len(result.V))
    ):
        # What the components leave has no more variance about its means than about 0.
        left = (1 - share) * total * len(result.U) / result.summary["frobenius_norm"] ** 2
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "(?!The result did not converge)", DsvdWarning)
            result = solve(X, None, {**options, "variance": 1 - left}, _RENAMED, for_new_rows=True)
    result._truncate(1 + int(np.searchsorted(np.cumsum(variance_of_scores(result, total)[1]), share)))
    return result


def _is_stored(X: object) -> bool:
    """Whether it is for the steps to read, and no array that NumPy could take."""
    return bool(_matrices.paths_of(X)) or _matrices.is_anndata(X)
