"""PCA of an AnnData, stored as scanpy stores it."""

from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from numpy.typing import DTypeLike, NDArray

from dsvd import _matrices
from dsvd._options import Options
from dsvd._result import Floats
from dsvd._svd import svd
from dsvd._variance import variance_of_scores

if TYPE_CHECKING:
    from anndata import AnnData

_COMPONENTS = 50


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
    if not _matrices.is_anndata(adata):
        raise TypeError(f"pca() takes an AnnData, not {type(adata).__name__}. Use dsvd.PCA or dsvd.svd.")
    for name, instead in ("center", "zero_center"), ("keep_columns", "mask_var"), ("dataset", "layer"):
        if name in options:
            raise TypeError(f"pca() takes {instead} in place of {name}.")
    if options.get("transpose"):
        raise TypeError("pca() takes no transpose: give it adata.T.")
    if layer is not None and layer not in adata.layers:
        raise ValueError(f"The AnnData has no layer {layer!r}. Its layers are {list(adata.layers)}.")
    if mask_var is ...:
        mask_var = "highly_variable" if "highly_variable" in adata.var else None
    if isinstance(mask_var, str) and mask_var not in adata.var:
        raise ValueError(f"mask_var is {mask_var!r}, but var has no such column.")
    mask = adata.var[mask_var] if isinstance(mask_var, str) else mask_var
    if n_comps is None and options.get("variance") is None:
        n_comps = min(_COMPONENTS, min(adata.n_obs, adata.n_vars if mask is None else int(np.count_nonzero(mask))) - 1)
    if copy:
        adata = adata.to_memory() if adata.isbacked else adata.copy()

    options = {"seed": random_state, **options, "center": zero_center, "keep_columns": mask}
    if isinstance(rows := options.get("keep_rows"), str):
        options["keep_rows"] = adata.obs.get(rows, rows)
    matrix = adata if layer is None else adata.layers[layer]
    result = svd(matrix, n_comps, **options)
    variance, ratio = result.explained_variance, result.explained_variance_ratio
    if not zero_center:
        variance, ratio = variance_of_scores(matrix, result, options)

    scores, loadings, about = ("X_pca", "PCs", "pca") if key_added is None else (key_added,) * 3
    adata.obsm[scores] = _spread(result.scores, result.kept_rows, np.nan).astype(dtype, copy=False)
    adata.varm[loadings] = _spread(result.V, result.kept_columns, 0)
    highly_variable = isinstance(mask_var, str) and mask_var == "highly_variable"
    params = {"zero_center": zero_center, "use_highly_variable": highly_variable, "mask_var": mask_var}
    if layer is not None:
        params["layer"] = layer
    adata.uns[about] = {"params": params, "variance": variance, "variance_ratio": ratio}
    return adata if copy else None


def _spread(factor: Floats, kept: NDArray[np.bool_] | None, fill: float) -> Floats:
    if kept is None:
        return np.array(factor)
    whole = np.full((len(kept), factor.shape[1]), fill, factor.dtype)
    whole[kept] = factor
    return whole
