"""Whole studies from many files, against scanpy, xarray with eofs, plink2 and NumPy's least squares."""

import json
import shutil
import subprocess
import warnings
from pathlib import Path

import anndata
import field_samples
import numpy as np
import pandas as pd
import pytest
import xarray
from eofs.standard import Eof
from test_fields import assert_same_columns, in_own_folder, load, scores  # noqa: F401

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

ATLAS = (
    "--min-genes 30 --max-counts 400 --max-share MT-*=0.01 --min-cells 3 --normalize total=10000 --log1p"
    " --top-variable 40 --scale --k 4"
)


def residuals(values, *columns):
    design = np.column_stack([np.ones(len(values)), *columns]).astype(float)
    return values - design @ np.linalg.lstsq(design, values)[0]


@pytest.mark.long
@pytest.mark.parametrize(
    ("join", "options"),
    [("inner", "--batch file --regress-out file"), ("outer", "--regress-out total_counts,age --clip 2")],
)
@pd.option_context("future.infer_string", False)
def test_an_atlas_is_that_of_scanpy(dsvd, join, options):
    import scanpy

    samples = field_samples.save_samples(Path("samples"))
    dsvd("run", *sorted(Path("samples").iterdir()), "--join", join, *ATLAS.split(), *options.split(), "--out", "result")

    with warnings.catch_warnings(action="ignore"):
        whole = anndata.concat(samples, join=join, label="file")
        truth = whole.copy()
        scanpy.pp.filter_cells(truth, min_genes=30)
        few = len(whole) - len(truth)
        scanpy.pp.filter_cells(truth, max_counts=400)
        mitochondrial = truth[:, truth.var_names.str.startswith("MT-")].X.sum(1).A1
        truth = truth[mitochondrial / truth.X.sum(1).A1 <= 0.01].copy()
        scanpy.pp.filter_genes(truth, min_cells=3)
        truth.obs["total_counts"] = truth.X.sum(1).A1
        scanpy.pp.normalize_total(truth, target_sum=1e4)
        scanpy.pp.log1p(truth)
        scanpy.pp.highly_variable_genes(truth, n_top_genes=40, batch_key="file" if join == "inner" else None)
        genes = truth.var
        truth = truth[:, truth.var.highly_variable].copy()
    by = pd.get_dummies(truth.obs.file) if join == "inner" else truth.obs[["total_counts", "age"]]
    values = residuals(truth.X.toarray(), by)
    values = np.clip(values / values.std(0, ddof=1), *((-2, 2) if join == "outer" else (-np.inf, np.inf)))
    u, s, _ = np.linalg.svd(values - values.mean(0), full_matrices=False)

    summary = json.loads(Path("result/summary.json").read_text())
    limits = summary["transform"][0]["limits"]
    assert limits[0]["removed"] == few and all(limit["removed"] for limit in limits)
    assert summary["storage"] == ("sparse" if join == "inner" else "dense")
    assert set(pd.read_parquet("result/V.parquet")["var"]) == set(truth.var_names)
    rows = pd.read_parquet("result/U.parquet")
    assert (list(rows.obs), list(rows.file)) == (list(truth.obs_names), list(truth.obs.file))
    assert_same_columns(load("U") * load("S"), (u * s)[:, :4], 1e-6)
    names = [json.loads(line)[0] for line in Path("result/input-column-labels.jsonl").read_text().splitlines()]
    statistics = pd.DataFrame(load("variable-statistics"), names).loc[genes.index, :2]
    np.testing.assert_allclose(statistics, genes[["means", "dispersions", "dispersions_norm"]], atol=1e-5)
    np.testing.assert_allclose(scores(dsvd, "samples", "--join", join), load("U") * load("S"), atol=1e-6)


@pytest.mark.long
def test_the_variable_genes_of_real_cells_are_those_of_scanpy(dsvd, shared):
    import scanpy

    folder = shared / "matrices" / "tenx_v3"
    options = "--transpose --min-genes 5 --min-cells 3 --normalize total=10000 --log1p --top-variable 60 --k 3"
    dsvd("run", folder, *options.split(), "--out", "result")
    with warnings.catch_warnings(action="ignore"), pd.option_context("future.infer_string", False):
        truth = scanpy.read_10x_mtx(folder, var_names="gene_ids", gex_only=False)
        scanpy.pp.filter_cells(truth, min_genes=5)
        scanpy.pp.filter_genes(truth, min_cells=3)
        scanpy.pp.normalize_total(truth, target_sum=1e4)
        scanpy.pp.log1p(truth)
        scanpy.pp.highly_variable_genes(truth, n_top_genes=60)
    assert list(pd.read_parquet("result/V.parquet")["id"]) == list(truth.var_names[truth.var.highly_variable])


def test_yearly_files_give_the_eofs_of_their_anomalies_in_a_region(dsvd):
    field_samples.save_years(Path("years"))
    # Time decides the order, and not the name.
    Path("years/sst.2001.nc").rename("years/z.nc")
    options = "--missing drop-columns --anomalies month --detrend --column-weights latitude --k 3 --typed-labels"
    select = "lat=-30:60,lon=120:30,time=2001-03:2006"
    dsvd("run", "years/*.nc", "--select", select, *options.split(), "--formats", "netcdf,parquet", "--out", "result")

    field = xarray.concat([xarray.load_dataset(file) for file in Path("years").iterdir()], "time").sortby("time").sst
    field = field.sel(time=slice("2001-03", "2006"), lat=slice(60, -30), lon=(field.lon >= 120) | (field.lon <= 30))
    values = field.to_numpy().reshape(field.time.size, -1)
    days = (field.time - field.time[0]).dt.days
    anomalies = residuals(np.nan_to_num(values), pd.get_dummies(field.time.dt.month.to_numpy()), days) + 0 * values
    truth = Eof(anomalies.reshape(field.shape), np.sqrt(np.cos(np.radians(field.lat.to_numpy())))[:, None])
    for engine in "netcdf4", "scipy":
        ours = xarray.load_dataset("result/result.nc", engine=engine)
        assert (ours.modes.dims, ours.scores.dims) == (("mode", "lat", "lon"), ("time", "mode"))
        assert all(np.array_equal(ours[name], field[name]) for name in field.dims)
        assert_same_columns(ours.modes.to_numpy().reshape(3, -1).T, truth.eofs(neofs=3).reshape(3, -1).T, 1e-5)
        assert_same_columns(ours.scores.to_numpy(), truth.pcs(npcs=3), 1e-3)
        np.testing.assert_allclose(ours.explained_variance_ratio, truth.varianceFraction(3), rtol=1e-5)
        assert list(ours.file[[0, -1]]) == ["z.nc", "sst.2006.nc"]
    assert np.array_equal(pd.to_datetime(pd.read_parquet("result/U.parquet").time), field.time)
    assert pd.read_parquet("result/V.parquet").lat.dtype == np.int64
    np.testing.assert_allclose(scores(dsvd, "years"), ours.scores, atol=1e-3)

    field[:12, :3].to_netcdf("years/north.nc")
    assert "overlap" in dsvd("svd", "years", "--k", 1, "--out", "no", expect=2).stderr
    field[:12, :3].assign_coords(time=pd.date_range("1990-01", periods=12, freq="MS")).to_netcdf("years/north.nc")
    assert "another grid" in dsvd("svd", "years", "--k", 1, "--out", "no", expect=2).stderr


@pytest.mark.long
def test_a_file_for_each_chromosome_gives_the_pca_of_plink2_and_covariates_that_it_reads(dsvd):
    if not shutil.which("plink2"):
        pytest.skip("plink2 is not installed: see tests/steps/apt.txt")
    copies = field_samples.genotypes(203, 900)
    chromosomes = np.repeat([1, 2, 10], 300)
    field_samples.save_bed(Path("all"), copies, chromosomes=list(chromosomes))
    for number in 1, 2, 10:
        own = np.flatnonzero(chromosomes == number)
        field_samples.save_bed(Path(f"chr{number}"), copies[:, own], list(own), chromosomes=[number] * len(own))
    Path("unrelated.txt").write_text("".join(f"{i % 4}\t{i + 1}\n" for i in range(203) if i % 7))

    def plink(words):
        return subprocess.run(["plink2", "--bfile", "all", *words.split()], check=True, capture_output=True, text=True)

    plink("--indep-pairwise 50 5 0.05")
    plink("--maf 0.05 --extract plink2.prune.in --keep unrelated.txt --pca 3 meanimpute")
    files = sorted(Path().glob("chr*.bed"))
    options = "--genotypes --maf 0.05 --keep-columns plink2.prune.in --keep-rows unrelated.txt --k 3 --formats plink"
    dsvd("run", *files, *options.split(), "--out", "result")
    dsvd("project", "result", *files, "--all-rows", "--formats", "plink", "--out", "all")

    theirs, every = (pd.read_table(file, index_col=[0, 1]) for file in ("plink2.eigenvec", "all/pca.eigenvec"))
    np.testing.assert_allclose(np.loadtxt("result/pca.eigenval"), np.loadtxt("plink2.eigenval"), rtol=2e-5)
    assert len(every) == 203
    assert_same_columns(every.loc[theirs.index].to_numpy(), theirs.to_numpy(), 3e-4)
    assert "3 covariates loaded" in plink("--covar all/pca.eigenvec --write-covar").stdout
    Path("chr2.fam").write_text("".join(reversed(Path("chr2.fam").read_text().splitlines(keepends=True))))
    assert "chr2.fam: sample 1 is" in dsvd("svd", *files, *options.split(), "--out", "no", expect=2).stderr


@pytest.mark.long
def test_ten_thousand_files_under_the_usual_limit_on_open_files(dsvd):
    values = np.random.default_rng(0).normal(size=(20_000, 6)) * np.arange(1, 7)
    Path("parts").mkdir()
    for number, part in enumerate(np.split(values, 10_000)):
        np.save(f"parts/part{number}.npy", part)
    limited = ["bash", "-c", 'ulimit -n 1024; exec "$@"', "bash"]
    dsvd("run", "parts", "--k", 2, "--memory", "300MB", "--formats", "npy", "--out", "result", launcher=limited)
    assert_same_columns(load("U"), np.linalg.svd(values, full_matrices=False)[0][:, :2], 1e-7)


@pytest.mark.parametrize(
    ("times", "name", "encoding"),
    [
        (3000, "a.nc", {"contiguous": True}),
        (3000, "a.nc", {"chunksizes": (7, 9, 11), "zlib": True}),
        (300, "a.nc", {"contiguous": True}),
        (300, "a.zarr", {"chunks": (50, 4, 13)}),
    ],
)
def test_what_lies_outside_a_selection_has_no_part_in_the_result(dsvd, tmp_path, monkeypatch, times, name, encoding):
    monkeypatch.chdir(tmp_path)
    axes = {"time": pd.date_range("2000", periods=times), "lat": np.arange(30.0), "lon": np.arange(0.0, 360, 9)}
    noise = np.random.default_rng(2).standard_normal((times, 30, 40), np.float32)
    field = xarray.DataArray(noise + 3 * np.sin(np.arange(times, dtype="f4"))[:, None, None], axes, name="a")
    region = {"time": slice("2000-02", "2000-09"), "lat": slice(5, 21), "lon": (field.lon >= 300) | (field.lon <= 50)}
    spoiled = xarray.full_like(field, np.nan)
    spoiled.loc[region] = field.sel(region)
    spoiled.to_netcdf("spoiled.nc")
    (field.to_zarr if name.endswith("zarr") else field.to_netcdf)(name, encoding={"a": encoding})
    dsvd("partition", name, "--out", "shards")
    options = ["--select", "time=2000-02:2000-09,lat=5:21,lon=300:50", "--k", 2, "--formats", "npy"]

    dsvd("run", name, *options, "--out", "result")

    kept = field.sel(region).to_numpy().reshape(-1, 17 * 12)
    np.testing.assert_allclose(np.load("result/S.npy"), np.linalg.svd(kept, compute_uv=False)[:2], rtol=1e-4)
    for twin in "shards", "spoiled.nc":
        assert "another copy" not in dsvd("validate", twin, "result").stderr
    np.testing.assert_allclose(scores(dsvd, "shards"), kept @ np.load("result/V.npy"), atol=1e-3)
