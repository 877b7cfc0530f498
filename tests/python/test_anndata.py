"""dsvd.pca, against scanpy's."""

import anndata
import dsvd
import numpy as np
import pandas as pd
import pytest
import scanpy
from numpy.testing import assert_allclose
from steps.field_samples import cells


def assert_same_pca(ours, theirs, keys=("X_pca", "PCs", "pca"), rows=slice(None)):
    scores, loadings, about = keys
    assert ours.obsm[scores].dtype == theirs.obsm[scores].dtype
    assert_allclose(ours.obsm[scores][rows], theirs.obsm[scores], rtol=1e-5, atol=1e-5)
    assert_allclose(ours.varm[loadings], theirs.varm[loadings], atol=1e-6)
    assert ours.uns[about].keys() == theirs.uns[about].keys()
    assert ours.uns[about]["params"] == theirs.uns[about]["params"]
    for name in ("variance", "variance_ratio"):
        assert_allclose(ours.uns[about][name], theirs.uns[about][name], rtol=1e-6)


def test_the_defaults_are_scanpys():
    ours, theirs = cells(90, 40), cells(90, 40)
    ours.var["highly_variable"] = theirs.var["highly_variable"] = np.arange(40) % 2 == 0
    assert dsvd.pca(ours) is None
    scanpy.pp.pca(theirs)
    assert_same_pca(ours, theirs)


def test_a_layer_without_centring_into_a_copy():
    adata = cells(90, 40)
    adata.layers["log"] = np.log1p(adata.X.toarray())
    arguments = {"layer": "log", "zero_center": False, "mask_var": None, "key_added": "lsa", "copy": True}
    theirs = scanpy.pp.pca(adata, 4, svd_solver="arpack", **arguments)
    assert_same_pca(dsvd.pca(adata, 4, **arguments), theirs, ["lsa"] * 3)
    assert not adata.obsm
    with pytest.raises(ValueError, match="no layer 'raw'"):
        dsvd.pca(adata, layer="raw")


def test_backed_counts_are_normalised_from_their_file_with_the_masks_in_memory(tmp_path):
    theirs = cells(90, 40)
    with pd.option_context("future.infer_string", False):
        theirs.write_h5ad(tmp_path / "cells.h5ad")
    ours = anndata.read_h5ad(tmp_path / "cells.h5ad", backed="r+")
    ours.var["highly_variable"] = theirs.var["highly_variable"] = np.arange(40) % 2 == 0
    dsvd.pca(ours, 4, keep_rows="good", normalize="total=100", log1p=True, out=tmp_path / "result")
    assert dsvd.load(tmp_path / "result").summary["command"][1] == str(tmp_path / "cells.h5ad")

    good = theirs.obs["good"].to_numpy()
    theirs = theirs[good].copy()
    # For sparse counts scanpy would first compile a kernel, which takes seconds.
    theirs.X = theirs.X.toarray()
    scanpy.pp.normalize_total(theirs, target_sum=100)
    scanpy.pp.log1p(theirs)
    scanpy.pp.pca(theirs, 4)
    assert_same_pca(ours, theirs, rows=good)
    assert np.isnan(ours.obsm["X_pca"][~good]).all()


def test_the_default_number_of_components_fits_the_rows_that_are_kept():
    adata = cells(90, 40)
    dsvd.pca(adata, mask_var=None, keep_rows=np.arange(90) < 12)
    assert adata.obsm["X_pca"].shape == (90, 11) and len(adata.uns["pca"]["variance"]) == 11


def test_what_cannot_work_is_refused_before_any_step_starts(tmp_path, monkeypatch):
    monkeypatch.delattr("subprocess.Popen")
    with pd.option_context("future.infer_string", False):
        cells(20, 10).write_h5ad(tmp_path / "cells.h5ad")
    backed = anndata.read_h5ad(tmp_path / "cells.h5ad", backed="r")
    with pytest.raises(ValueError, match="view of a backed AnnData"):
        dsvd.pca(backed[:10], 2)
    collection = anndata.experimental.AnnCollection([backed])
    for call in dsvd.pca, dsvd.PCA(2).fit, lambda X: dsvd.svd(X, 2):
        for matrix in collection, collection[:5], backed.X:
            with pytest.raises(TypeError, match="Give one AnnData"):
                call(matrix)
