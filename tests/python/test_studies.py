"""Many files, covariates and the containers of each field, from Python."""

from pathlib import Path

import anndata
import dsvd
import numpy as np
import pandas as pd
import pytest
import xarray

DATA = Path(__file__).resolve().parents[2] / "test-data"
pytestmark = [pytest.mark.long, pytest.mark.filterwarnings("error::dsvd.DsvdWarning")]


@pd.option_context("future.infer_string", False)
def test_files_and_their_anndata_give_the_same_and_it_goes_back_to_scanpy(tmp_path):
    files = [DATA / f"samples/sample{number}.h5ad" for number in (1, 2, 10)]
    options = {"min_genes": 35, "max_share": {"MT-*": 0.03}, "normalize": "total=1e4", "log1p": True}
    options |= {"top_variable": 40, "batch": "file", "regress_out": ["plate", "age"], "precision": "float64"}
    result = dsvd.svd(files, 3, join="inner", **options)
    cells = anndata.concat({file.name: anndata.read_h5ad(file) for file in files}, label="file")
    in_memory = dsvd.svd(cells, 3, **options)

    # The plates are called 1, 2 and 3, and are categories on both routes.
    for one in result, in_memory:
        assert "plate (3 levels), age (a number)" in one.summary["transform"][-2]["description"]
    np.testing.assert_allclose(in_memory.scores, result.scores, atol=1e-6)
    assert in_memory.validate()
    scores = dsvd.project(result, cells[::-1].copy(), min_genes=35, max_share={"MT-*": 0.03}, whiten=True)[::-1]
    np.testing.assert_allclose(scores[result.kept_rows], result.scores / result.scores.std(0, ddof=1), atol=1e-5)
    assert np.isnan(scores[~result.kept_rows]).all()

    result.to_anndata().write_h5ad(tmp_path / "back.h5ad")
    back = anndata.read_h5ad(tmp_path / "back.h5ad")
    assert list(back.obs_names) == list(cells.obs_names[result.kept_rows])
    assert list(back.obs.file) == list(cells.obs.file[result.kept_rows])
    assert np.array_equal(back.obsm["X_pca"], result.scores)
    assert np.array_equal(back.varm["PCs"][back.var.highly_variable], result.V)


def test_to_xarray_is_result_nc_and_split_gives_each_year_its_scores(tmp_path):
    options = {"missing": "drop-columns", "select": {"lat": slice(-30, 60), "lon": (120, 290)}, "anomalies": "month"}
    result = dsvd.svd(DATA / "years/sst.*.nc", 2, formats="netcdf", out=tmp_path / "eofs", **options)
    xarray.testing.assert_allclose(result.to_xarray(), xarray.load_dataset(tmp_path / "eofs/result.nc"))
    years = dsvd.project(result, DATA / "years", split=True)
    assert list(years) == [f"sst.{year}" for year in range(2001, 2007)]
    np.testing.assert_allclose(np.concatenate(list(years.values())), result.scores, atol=1e-3)
