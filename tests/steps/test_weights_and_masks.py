"""Weights, masks and annotations in the files of xarray and AnnData."""

import anndata
import field_samples
import h5py
import numpy as np
import pandas as pd
import pytest
import xarray

RANDOM = np.random.default_rng(0)
GRID = {"lat": [-60.1, -20.3, 10.7], "lon": [0.0, 120, 240]}
FIELD = xarray.DataArray(RANDOM.random((12, 3, 3)), {"time": range(12), **GRID}, name="v")
AREA = xarray.DataArray(RANDOM.random((3, 3)), GRID, name="area")


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def curvilinear(array):
    lat, lon = AREA.lat + AREA.lon / 100, AREA.lat / 10 + AREA.lon
    plain = array.drop_vars(GRID).rename(lat="y", lon="x")
    return plain.assign_coords(lat=(("y", "x"), lat.values), lon=(("y", "x"), lon.values))


def svd(dsvd, file, *options, expect=0):
    return dsvd("svd", file, "--k", 2, "--out", "result", "--quiet", *options, expect=expect).stderr


@pytest.mark.parametrize(
    ("field", "weights", "truth"),
    [
        (FIELD, AREA[::-1].T.expand_dims(time=[0]), AREA),
        (FIELD, AREA.assign_coords(lon=[0.0, 120, -120], lat=AREA.lat.astype("f4")).sortby("lon"), AREA),
        (FIELD, AREA[::-1, 0].drop_vars("lon"), AREA[:, [0, 0, 0]]),
        (FIELD, AREA.drop_vars(GRID), AREA),
        (curvilinear(FIELD), curvilinear(AREA)[::-1].T, AREA),
    ],
    ids=["turned", "other-longitudes", "latitudes-alone", "no-coordinates", "curvilinear"],
)
def test_weights_of_a_field_go_by_place(dsvd, field, weights, truth):
    field.to_netcdf("f.nc")
    weights.to_netcdf("w.nc")
    assert "warning" not in svd(dsvd, "f.nc", "--column-weights", "w.nc")
    np.testing.assert_allclose(np.load("result/weights.npy"), truth.values.ravel())


def test_weights_of_another_grid_are_refused(dsvd):
    FIELD.to_netcdf("f.nc")
    for weights, cause in (AREA.assign_coords(lat=[1, 2, 3]), "no weight"), (AREA.T.drop_vars(GRID), "in that order"):
        weights.to_netcdf("w.nc")
        assert cause in svd(dsvd, "f.nc", "--column-weights", "w.nc", expect=2)


@pytest.mark.filterwarnings("ignore")
def test_masks_of_a_field_go_by_place(dsvd):
    FIELD.to_netcdf("f.nc")
    sea = AREA > 0.5
    sea[::-1].to_netcdf("sea.nc")
    sea.where(sea).T.to_zarr("sea.zarr")
    (FIELD.time > 3)[::-1].rename("late").to_netcdf("late.nc", format="NETCDF3_CLASSIC")
    for file in "sea.nc", "sea.zarr":
        svd(dsvd, "f.nc", "--keep-columns", file, "--keep-rows", "late.nc")
        assert (np.load("result/kept-rows.npy") == (np.arange(12) > 3)).all()
        assert (np.load("result/kept-columns.npy") == sea.values.ravel()).all()


@pd.option_context("future.infer_string", False)
def test_masks_of_any_type_and_the_record_of_log1p_are_read_from_anndata(dsvd):
    cells = field_samples.cells(30, 12)
    good, variable = cells.obs.good.to_numpy(), cells.var.highly_variable.to_numpy()
    cells.obs["words"] = pd.Categorical(np.where(good, "True", None))
    cells.var["numbers"] = variable.astype("f4")
    cells.var["feature_types"] = ["Gene Expression"] * 11 + ["Antibody Capture"]
    cells.uns["log1p"] = {"base": None}
    cells.write_h5ad("a.h5ad")
    dsvd("partition", "a.h5ad", "--out", "shards")
    for file in "a.h5ad", "shards":
        options = ["--keep-rows", "words", "--keep-columns", "numbers", "--feature-type", "Gene Expression", "--log1p"]
        assert "uns/log1p" in svd(dsvd, file, *options)
        truth = np.log1p(anndata.read_h5ad("a.h5ad").X.toarray())[good][:, variable & (np.arange(12) < 11)]
        np.testing.assert_allclose(np.load("result/S.npy"), np.linalg.svd(truth)[1][:2])
    dsvd("validate", "shards", "result")


def test_anndata_before_0_7_has_annotations(dsvd):
    X, kept = RANDOM.random((6, 4)), np.array([1, 0, 1, 1], bool)
    with h5py.File("old.h5ad", "w") as file:
        file["X"] = X
        file["obs"] = np.array([(f"c{i}", i % 2) for i in range(6)], [("index", "S4"), ("good", "i1")])
        file["uns/good_categories"] = np.array([b"yes", b"no"])
        file["var"] = np.array([(f"g{j}", kept[j]) for j in range(4)], [("index", "S4"), ("variable", "?")])
    svd(dsvd, "old.h5ad", "--keep-rows", "good", "--keep-columns", "variable")
    np.testing.assert_allclose(np.load("result/S.npy"), np.linalg.svd(X[::2, kept])[1][:2])


@pd.option_context("future.infer_string", False)
def test_validate_notices_that_the_column_behind_a_mask_has_changed(dsvd, tmp_path):
    obs = pd.DataFrame({"good": np.arange(40) < 25}, index=[f"c{i}" for i in range(40)])
    cells = anndata.AnnData(np.random.default_rng(0).random((40, 6)), obs=obs)
    cells.write_h5ad(tmp_path / "a.h5ad")
    dsvd("run", "a.h5ad", "--keep-rows", "good", "--k", 2, "--out", "r", cwd=tmp_path)
    cells.obs.loc["c30", "good"] = True
    cells.write_h5ad(tmp_path / "a.h5ad")

    said = dsvd("validate", "a.h5ad", "r", cwd=tmp_path, expect=3).stderr

    assert "--keep-rows chooses other rows" in said and "the first being number 31" in said
