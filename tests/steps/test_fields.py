"""From raw data to components, against each field's own tool."""

import html
import json
import shutil
import subprocess
import warnings
from pathlib import Path

import field_samples
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import xarray
from eofs.standard import Eof
from sklearn.feature_extraction.text import TfidfTransformer

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

SINGLE_CELL = "--keep-rows good --normalize total --log1p --keep-columns highly_variable --center --scale --clip 2"


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def load(name, folder="result"):
    return np.load(f"{folder}/{name}.npy")


def assert_same_columns(ours, theirs, tolerance):
    """But for the sign of each."""
    np.testing.assert_allclose(ours * np.sign(np.nansum(ours * theirs, axis=0)), theirs, atol=tolerance)


def scores(dsvd, file, *options):
    dsvd("project", "result", file, "--out", "scores", *options)
    return load("scores", "scores")


def assert_spoilt_files_fail(dsvd, file, *names):
    for name in names:
        right = load(name)
        wrong = right.copy()
        at = np.flatnonzero(np.isfinite(right))[4]
        wrong[at] = ~right[at] if right.dtype == bool else right[at] + 0.01
        np.save(f"result/{name}.npy", wrong)
        assert name in dsvd("validate", file, "result", expect=3).stderr
        np.save(f"result/{name}.npy", right)


@pytest.mark.long
@pytest.mark.parametrize(("rows", "cols", "file"), [(400, 250, "cells.h5ad"), (150, 330, "cells.zarr")])
def test_counts_give_the_pca_of_scanpy(dsvd, rows, cols, file):
    import scanpy

    cells = field_samples.cells(rows, cols)
    cells.write_zarr(file) if file.endswith("zarr") else cells.write_h5ad(file)
    done = dsvd("run", file, *SINGLE_CELL.split(), "--k", 4, "--obs-labels", "batch", "--out", "result")
    assert "read in place" in done.stderr

    truth = cells[cells.obs.good].copy()
    truth.X = truth.X.toarray()  # Of a sparse one, scanpy counts the empty cells in the median.
    with warnings.catch_warnings(action="ignore"):
        scanpy.pp.normalize_total(truth)
        scanpy.pp.log1p(truth)
        truth = truth[:, truth.var.highly_variable].copy()
        scanpy.pp.scale(truth, max_value=2)
        scanpy.pp.pca(truth, n_comps=4, svd_solver="full", dtype="float64")
    assert_same_columns(load("U") * load("S"), truth.obsm["X_pca"], 1e-5)
    summary = json.loads(Path("result/summary.json").read_text())
    np.testing.assert_allclose(summary["explained_variance_ratio"], truth.uns["pca"]["variance_ratio"], rtol=1e-7)
    np.testing.assert_allclose([load("mean"), load("scale")], truth.var[["mean", "std"]].T, atol=1e-10)
    assert np.array_equal(load("kept-rows"), cells.obs.good)
    assert np.array_equal(load("kept-columns"), cells.var.highly_variable)
    labels = pd.read_parquet("result/U.parquet")
    assert (list(labels.obs), list(labels.batch)) == (list(truth.obs_names), list(truth.obs.batch))
    page = html.unescape(Path("result/report.html").read_text())
    assert all(step["description"] in page for step in summary["transform"])

    np.testing.assert_allclose(scores(dsvd, file), load("U") * load("S"), atol=1e-6)
    cells[::-1, ::-1].to_df().to_parquet("turned.parquet")
    np.testing.assert_allclose(scores(dsvd, "turned.parquet")[::-1][cells.obs.good], load("U") * load("S"), atol=1e-6)
    if file.endswith("h5ad"):
        assert len(scores(dsvd, file, "--all-rows")) == rows
        assert_spoilt_files_fail(dsvd, file, "kept-rows", "chosen-columns", "scale", "clipped-mean")


def test_variable_genes_of_few_cells_are_held_by_rows_with_a_checkpoint_too(dsvd):
    field_samples.cells(150, 330).write_h5ad("cells.h5ad")
    options = ["cells.h5ad", "--log1p", "--top-variable", 300, "--center", "--k", 3, "--method", "lanczos"]
    dsvd("svd", *options, "--out", "whole")
    saving = ["--checkpoint", "saved", "--checkpoint-every", 0, "--out", "result"]
    dsvd("svd", *options, *saving, "--max-passes", 7, expect=3)
    dsvd("svd", *options, *saving)
    summary = json.loads(Path("result/summary.json").read_text())
    assert summary["input"]["held_by_rows"] and summary["resumed_from_pass"] > 0
    np.testing.assert_array_equal(load("S"), np.load("whole/S.npy"))


def test_few_cells_of_many_genes_are_held_by_rows_and_known_again(dsvd):
    cells = field_samples.cells(150, 330)
    cells.write_h5ad("cells.h5ad")
    genes = np.asarray((cells.X > 0).sum(axis=1)).ravel()
    least = int(np.median(genes))
    options = ["--min-genes", least, "--log1p", "--keep-columns", "highly_variable", "--center", "--k", 3]
    truth = np.log1p(cells.X.toarray()[genes >= least][:, cells.var.highly_variable])
    values = np.linalg.svd(truth - truth.mean(axis=0), compute_uv=False)[:3]
    for more, by_rows in ((["--checkpoint", "saved"], None), ([], True)):
        dsvd("svd", "cells.h5ad", *options, *more, "--search", "--out", "result")
        assert json.loads(Path("result/summary.json").read_text())["input"].get("held_by_rows") == by_rows
        np.testing.assert_allclose(load("S"), values, rtol=1e-6)
        assert "fits the 150 x 330 matrix.\n" in dsvd("validate", "cells.h5ad", "result").stderr
        np.testing.assert_allclose(scores(dsvd, "cells.h5ad"), load("U") * load("S"), atol=1e-4)


def test_shards_keep_the_boolean_columns_and_lists_of_labels_choose_the_same(dsvd):
    cells = field_samples.cells(80, 60)
    cells.write_h5ad("cells.h5ad")
    dsvd("partition", "cells.h5ad", "--var-labels", "symbol", "--out", "shards")
    Path("genes.txt").write_text('\ufeff"x"\r\n' + "".join(f'"{g}" \r\n' for g in cells.var.symbol[::-2]) + "\r\n")
    done = dsvd("svd", "shards", "--keep-rows", "good", "--keep-columns", "genes.txt", "--k", 3, "--out", "result")
    assert '1 of the 31 labels in genes.txt are not among the columns, such as "x"' in done.stderr
    np.testing.assert_allclose(load("S"), np.linalg.svd(cells.X.toarray()[cells.obs.good, 1::2])[1][:3])


def test_tiles_that_shrink_enough_for_the_scratch_file_are_right_and_leave_nothing(dsvd):
    a = scipy.sparse.random_array((30_000, 400), density=0.2, format="csr", rng=1)
    scipy.sparse.save_npz("a.npz", a, compressed=False)
    np.save("some.npy", np.arange(400) % 10 == 0)
    options = ["--log1p", "--keep-columns", "some.npy", "--method", "lanczos", "--batches", 4, "--k", 2]
    dsvd("run", "a.npz", *options, "--out", "result")
    np.testing.assert_allclose(load("S"), np.linalg.svd(np.log1p(a[:, ::10].toarray()), compute_uv=False)[:2])
    assert sorted(path.name for path in Path().iterdir()) == ["a.npz", "result", "some.npy"]


@pytest.mark.long
def test_a_checkpoint_serves_a_later_stage_of_the_same_mask_and_no_other(dsvd):
    a = scipy.sparse.random_array((1500, 900), density=0.02, format="csr", rng=2)
    scipy.sparse.save_npz("a.npz", a, compressed=False)

    def run(first, *more, expect=0):
        np.save("rows.npy", np.roll(np.arange(1500) < 1400, first))
        options = ["--keep-rows", "rows.npy", "--log1p", "--variance", 0.25, "--tol", 1e-3, "--method", "lanczos"]
        saving = ["--checkpoint", "saved", "--checkpoint-every", 0]
        done = dsvd("svd", "a.npz", *options, *saving, *more, "--out", "result", expect=expect)
        return done.stderr, json.loads(Path("result/summary.json").read_text())

    said, whole = run(0)
    assert "64 triplets explain too little" in said
    run(0, "--max-passes", whole["passes"] - 3, expect=3)
    assert run(1)[1]["resumed_from_pass"] == 0
    said, resumed = run(0)
    assert resumed["resumed_from_pass"] > 0 and "too little" not in said
    values = np.linalg.svd(np.log1p(a[:1400].toarray()), compute_uv=False)
    least = 1 + np.sum(np.cumsum(values**2) < 0.25 * np.sum(values**2))
    np.testing.assert_allclose(resumed["singular_values"], values[:least], rtol=1e-5)
    assert not any(Path("saved").iterdir())


def test_words_give_the_tfidf_of_scikit_learn(dsvd):
    words = field_samples.documents(90)
    table = words.pivot(index="document", columns="word", values="count").fillna(0)
    new = words.document.isin(table.index[:20])
    words[~new].to_csv("old.csv", index=False)
    pd.concat([words[new], words[new][:1].assign(word="unheard")]).to_csv("new.csv", index=False)
    Path("wanted.txt").write_text("\n".join(table.columns[3:]))
    options = ["--layout", "triplets", "--tfidf", "--keep-columns", "wanted.txt", "--k", 3]
    dsvd("run", "old.csv", *options, "--out", "result")

    tfidf = TfidfTransformer().fit(table[20:])
    np.testing.assert_allclose(load("S"), np.linalg.svd(tfidf.transform(table[20:]).toarray()[:, 3:])[1][:3])
    v = pd.read_parquet("result/V.parquet").set_index("word").loc[table.columns[3:]]
    scores(dsvd, "new.csv", "--layout", "triplets")
    ours = pd.read_parquet("scores/scores.parquet").set_index("document").loc[table.index[:20]]
    np.testing.assert_allclose(ours, tfidf.transform(table[:20]).toarray()[:, 3:] @ v, atol=1e-12)
    assert_spoilt_files_fail(dsvd, "old.csv", "idf")


@pytest.mark.long
@pytest.mark.parametrize(("samples", "variants", "some"), [(203, 1500, False), (333, 190, True)])
def test_genotypes_give_the_pca_of_plink2(dsvd, samples, variants, some):
    if not shutil.which("plink2"):
        pytest.skip("plink2 is not installed: see tests/steps/apt.txt")
    copies = field_samples.genotypes(samples, variants)
    chromosomes = ["0"] * 3 + ["chr1"] * (variants - 23) + ["X"] * 5 + ["Y"] * 5 + ["XY"] * 5 + ["MT"] * 5
    field_samples.save_bed(Path("a"), copies, chromosomes=chromosomes)
    Path("some.txt").write_text("".join(f"{i % 4}\t{i + 1}\n" for i in range(samples) if i % 7))
    filters = ["--maf", "0.1", "--keep", "some.txt"] if some else []
    subprocess.run(["plink2", "--bfile", "a", *filters, "--pca", "3", "meanimpute"], check=True, capture_output=True)
    options = [word.replace("--keep", "--keep-rows") for word in filters] + ["--precision", "float64"] * some
    dsvd("run", "a.bed", "--genotypes", *options, "--k", 3, "--formats", "plink", "--out", "result")

    np.testing.assert_allclose(np.loadtxt("result/pca.eigenval"), np.loadtxt("plink2.eigenval"), rtol=2e-5)
    ours, theirs = (pd.read_table(file, index_col=[0, 1]) for file in ("result/pca.eigenvec", "plink2.eigenvec"))
    pd.testing.assert_index_equal(ours.index, theirs.index)
    assert list(ours) == list(theirs)
    assert_same_columns(ours.to_numpy(), theirs.to_numpy(), 2e-6 if some else 3e-4)
    assert json.loads(Path("result/summary.json").read_text())["plan"]["resident_bytes"] < samples * variants / 2

    order = np.random.default_rng(0).permutation(variants)
    turned = np.where((order % 3 == 0) & (copies[:, order] >= 0), 2 - copies[:, order], copies[:, order])
    alleles = ["G\tA" if i % 3 == 0 else "A\tG" for i in order]
    field_samples.save_bed(Path("new"), turned, list(order), alleles)
    kept = load("kept-rows") if some else slice(None)
    np.testing.assert_allclose(scores(dsvd, "new.bed")[kept], load("U") * load("S"), atol=1e-3)
    field_samples.save_bed(Path("new"), turned, list(order), ["T\tC"] * variants)
    assert "has the alleles [T, C]" in dsvd("project", "result", "new.bed", "--out", "scores", expect=2).stderr
    assert_spoilt_files_fail(dsvd, "a.bed", "allele-frequency")


@pytest.mark.long
def test_autosomes_and_negative_positions_are_those_of_plink2(dsvd):
    if not shutil.which("plink2"):
        pytest.skip("plink2 is not installed: see tests/steps/apt.txt")
    field_samples.save_bed(Path("a"), field_samples.genotypes(80, 330))
    Path("a.bim").write_text("".join(f"{j // 10 + 1} rs{j} {j + 1 if j % 7 else -1} A G\n" for j in range(330)))
    subprocess.run(["plink2", "--bfile", "a", "--chr-set", "29", "--pca", "3", "meanimpute"], check=True)
    dsvd("run", "a.bed", "--genotypes", "--autosomes", 29, "--k", 3, "--formats", "plink", "--out", "result")
    np.testing.assert_allclose(np.loadtxt("result/pca.eigenval"), np.loadtxt("plink2.eigenval"), rtol=2e-5)


@pytest.mark.parametrize("kind", ["packed", "curvilinear"])
def test_a_field_gives_the_eofs_of_eofs(dsvd, kind):
    data = field_samples.sea_temperature()
    if kind == "packed":
        packing = {"dtype": "int16", "scale_factor": 0.002, "add_offset": 288.0, "_FillValue": -32767}
        data.to_netcdf("sst.nc", format="NETCDF3_CLASSIC", encoding={"sst": packing})
        latitude = data.y + 0 * data.x
    else:
        latitude = data.y + data.x / 40
        data.drop_vars(["y", "x"]).assign_coords(lat=(("y", "x"), latitude.values)).to_netcdf("sst.nc")
    options = ["--missing", "drop-columns", "--center", "--column-weights", "latitude", "--k", 3]
    dsvd("run", "sst.nc", *options, "--out", "result")

    truth = Eof(xarray.load_dataset("sst.nc").sst.values, weights=np.sqrt(np.cos(np.deg2rad(latitude.values))))
    assert load("modes").shape == (3, 9, 12)
    assert_same_columns(load("modes").reshape(3, -1).T, truth.eofs(neofs=3).reshape(3, -1).T, 1e-7)
    np.testing.assert_allclose(load("S") ** 2 / 39, truth.eigenvalues(3))
    assert_same_columns(scores(dsvd, "sst.nc"), truth.pcs(npcs=3), 1e-6)


def test_version_2_shards_keep_their_gaps_for_the_means(dsvd, root):
    samples = root / "tests/steps/samples/v2"
    table = pd.read_csv(samples / "gaps.csv", index_col=0)
    dsvd("partition", samples / "gaps.csv", "--missing", "mean", "--out", "shards")
    assert Path("shards/manifest.json").read_text() == (samples / "shards/manifest.json").read_text()
    dsvd("run", samples / "shards", "--k", 2, "--out", "result")
    np.testing.assert_allclose(load("S"), np.linalg.svd(table.fillna(table.mean()))[1][:2])
    np.testing.assert_allclose(scores(dsvd, samples / "gaps.csv"), load("U") * load("S"), atol=1e-12)
