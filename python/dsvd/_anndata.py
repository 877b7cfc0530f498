"""PCA of an AnnData, stored as scanpy stores it."""

from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from numpy.typing import DTypeLike

from dsvd import _matrices
from dsvd._options import Options
from dsvd._result import Result, spread
from dsvd._svd import solve
from dsvd._variance import total_variance, variance_of_scores

if TYPE_CHECKING:
    from anndata import AnnData

_COMPONENTS = 50
_RENAMED = {"k": "n_comps", "center": "zero_center", "keep_columns": "mask_var", "dataset": "layer"}


def pca(
    adata: "AnnData",
    n_comps: int | None = None,
    *,
    layer: str | None = None,
    zero_center: bool = True,
    mask_var: Any = ...,
    random_state: int | None = 0,
    dtype: DTypeLike = "float32",
    key_added: str | None = None,
    copy: bool = False,
    **options: Unpack[Options],
) -> "AnnData | None":
    """Fills obsm["X_pca"], varm["PCs"] and uns["pca"], with the arguments of scanpy.pp.pca and those of dsvd.svd.

    `mask_var` is var["highly_variable"] where there is one. Columns that are left out get loadings of 0, and rows that
    are left out get scores of NaN. A backed AnnData is read from its file.
    """
    _matrices.require_readable(adata)
    if not _matrices.is_anndata(adata):
        raise TypeError(f"pca() takes an AnnData, not {type(adata).__name__}. Use dsvd.PCA or dsvd.svd.")
    for name, instead in _RENAMED.items():
        if name in options:
            raise TypeError(f"pca() takes {instead} in place of {name}.")
    if options.get("transpose"):
        raise TypeError("pca() takes no transpose: give it adata.T.")
    if adata.isbacked and adata.is_view and not copy:
        raise ValueError(
            "A view of a backed AnnData cannot store results. Give the whole with keep_rows and mask_var, or copy=True."
        )
    if layer is not None and layer not in adata.layers:
        raise ValueError(f"The AnnData has no layer {layer!r}. Its layers are {list(adata.layers)}.")
    if mask_var is ...:
        mask_var = "highly_variable" if "highly_variable" in adata.var else None
    if isinstance(mask_var, str) and mask_var not in adata.var:
        raise ValueError(f"mask_var is {mask_var!r}, but var has no such column.")
    mask = adata.var[mask_var] if isinstance(mask_var, str) else mask_var
    if copy:
        adata = adata.to_memory() if adata.isbacked else adata.copy()

    options = {"seed": random_state, **options, "center": zero_center, "keep_columns": mask}
    matrix = adata if layer is None else _matrices.Labelled(adata.layers[layer], adata)
    if n_comps is None and options.get("variance") is None:
        result = _with_default_components(matrix, min(adata.shape), options)
    else:
        result = solve(matrix, n_comps, options, _RENAMED)
    variance, ratio = result.explained_variance, result.explained_variance_ratio
    if not zero_center:
        variance, ratio = variance_of_scores(result, total_variance(matrix, result, options))

    scores, loadings, about = ("X_pca", "PCs", "pca") if key_added is None else (key_added,) * 3
    adata.obsm[scores] = spread(result.scores, result.kept_rows, np.nan).astype(dtype, copy=False)
    adata.varm[loadings] = spread(result.V, result.kept_columns, 0)
    highly_variable = isinstance(mask_var, str) and mask_var == "highly_variable"
    params = {"zero_center": zero_center, "use_highly_variable": highly_variable, "mask_var": mask_var}
    if layer is not None:
        params["layer"] = layer
    adata.uns[about] = {"params": params, "variance": variance, "variance_ratio": ratio}
    return adata if copy else None


def _with_default_components(matrix: Any, shorter_side: int, options: Options) -> Result:
    """As in scanpy: 50, or one less than the shorter side. Only the step knows what its transforms leave of that."""
    try:
        result = solve(matrix, min(_COMPONENTS, shorter_side - 1), options, _RENAMED)
    except ValueError as error:
        if not str(error).startswith("n_comps is "):
            raise
        result = solve(matrix, "all", options, _RENAMED)
    result._truncate(max(1, min(len(result.U), len(result.V)) - 1))
    return result
