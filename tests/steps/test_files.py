"""Our files as other tools and later releases meet them."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

ROOT = Path(__file__).resolve().parents[2]
VERSION_1 = Path(__file__).parent / "samples" / "v1"
SHARD_SAMPLES = ["dense-arrow", "dense-parquet", "sparse-arrow", "sparse-parquet"]
OPEN_RESULT, OPEN_SHARDS = re.findall(r"```python\n(.*?)```", (ROOT / "docs/files.md").read_text(), re.DOTALL)


@pytest.fixture
def as_documented(tmp_path, monkeypatch):
    """Runs lines of the manual in the test's folder, and returns their variables."""
    monkeypatch.chdir(tmp_path)

    def run(lines):
        variables = {}
        exec(lines, variables)
        return variables

    return run


def dense(matrix):
    return matrix.toarray() if scipy.sparse.issparse(matrix) else matrix


def keys(value):
    """The paths of all keys in a JSON value, apart from those of the open-ended maps."""
    if isinstance(value, list):
        return set().union(*map(keys, value))
    if not isinstance(value, dict):
        return set()
    inner = {(key, *path) for key in value.keys() - {"options", "plan"} for path in keys(value[key])}
    return inner | {(key,) for key in value}


@pytest.mark.parametrize("shard_format", ["arrow", "parquet"])
@pytest.mark.parametrize(
    "options", ["--rows 900 --cols 40 --precision float32", "--rows 300 --cols 2000 --density 0.03"]
)
def test_pyarrow_reads_the_planted_spectrum_from_shards(dsvd, as_documented, shard_format, options):
    dsvd(*f"generate --kind planted --shards 3 --shard-format {shard_format} {options} --out shards".split())
    opened = as_documented(OPEN_SHARDS)
    matrix, manifest = dense(opened["A"]), opened["manifest"]
    assert matrix.shape == (manifest["rows"], manifest["cols"])
    assert matrix.dtype == manifest["precision"]
    assert np.count_nonzero(matrix) == manifest["nnz"]
    values = np.linalg.svd(matrix.astype(float), compute_uv=False)
    tolerance = 50 * np.finfo(matrix.dtype).eps
    np.testing.assert_allclose(values, manifest["origin"]["planted_spectrum"], rtol=0, atol=tolerance)


def test_a_new_result_opens_and_keeps_every_documented_key(dsvd, as_documented):
    dsvd("partition", VERSION_1 / "table.csv", "--out", "shards")
    dsvd("svd", "shards", "--k", 2, "--center", "--scale", "--formats", "npy,parquet,csv", "--out", "result")
    dsvd("validate", "shards", "result")
    opened = as_documented(OPEN_RESULT)
    table = pd.read_csv(VERSION_1 / "table.csv", index_col=0)
    u, s, vt = np.linalg.svd((table - table.mean()) / table.std(), full_matrices=False)
    np.testing.assert_allclose(opened["U"] * opened["S"] @ opened["V"].T, u[:, :2] * s[:2] @ vt[:2], atol=1e-7)
    assert list(opened["loadings"].iloc[:, 0]) == list(table.columns)
    np.testing.assert_array_equal(opened["loadings"][["component_1", "component_2"]], opened["V"])

    for file, sample, page in [
        ("shards/manifest.json", "dense-arrow/manifest.json", "files.md"),
        ("result/summary.json", "result/summary.json", "files.md"),
        ("result/validation.json", "result/validation.json", "validation.md"),
    ]:
        today = keys(json.loads(Path(file).read_text()))
        assert keys(json.loads((VERSION_1 / sample).read_text())) <= today
        manual = (ROOT / "docs" / page).read_text()
        assert [path for path in today if f"`{path[-1]}`" not in manual] == []


@pytest.mark.parametrize("sample", SHARD_SAMPLES)
def test_version_1_shards_open_whole(dsvd, as_documented, sample):
    shutil.copytree(VERSION_1 / sample, "shards")
    table = pd.read_csv(VERSION_1 / "table.csv", index_col=0)
    np.testing.assert_array_equal(dense(as_documented(OPEN_SHARDS)["A"]), table)
    dsvd("validate", "shards", VERSION_1 / "result", "--out", "validation.json")
    measured = json.loads(Path("validation.json").read_text())["measured"]
    assert measured["frobenius_norm"] == pytest.approx(np.sqrt(table.size - table.shape[1]))


def test_version_3_shards_open_whole_and_are_written_only_on_request(dsvd, as_documented):
    samples = VERSION_1.parent / "v3"
    dsvd("partition", samples / "small.npy", "--out", "plain")
    dsvd("partition", samples / "small.npy", "--compact-shards", "--out", "compact")
    shutil.copytree(samples / "shards", "shards")
    plain, compact, kept = (
        json.loads(Path(name, "manifest.json").read_text()) for name in ("plain", "compact", "shards")
    )
    assert compact == kept == plain | {"format_version": 3, "stored_type": "int16"}
    assert plain["format_version"] == 1
    small = np.load(samples / "small.npy")
    np.testing.assert_array_equal(as_documented(OPEN_SHARDS)["A"], small)
    dsvd("run", "shards", "--k", 2, "--out", "result")
    np.testing.assert_allclose(np.load("result/S.npy"), np.linalg.svd(small.astype(float))[1][:2])


@pytest.mark.parametrize("kind", ["u1", "i1", "u2", "f2"])
def test_pyarrow_reads_compact_shards_in_the_type_of_the_array(partition, tmp_path, kind):
    a = np.random.default_rng(1).integers(0, 250, (301, 777)).astype(kind)
    np.savez_compressed(tmp_path / "a.npz", a)
    np.testing.assert_array_equal(partition(tmp_path / "a.npz", "--compact-shards"), a, strict=True)


def test_a_version_1_result_opens_whole(dsvd, as_documented):
    shutil.copytree(VERSION_1 / "result", "result")
    opened = as_documented(OPEN_RESULT)
    dsvd("project", "result", VERSION_1 / "table.csv", "--out", "scores")
    np.testing.assert_allclose(np.load("scores/scores.npy"), opened["U"] * opened["S"], atol=1e-7)
    dsvd("report", "result", "--out", "report.html")
    page = Path("report.html").read_text()
    assert "Converged and validated" in page
    assert all(label in page for label in ["plot 7", "clover"])


def test_a_version_1_record_of_the_search_is_taken(dsvd, tmp_path):
    dsvd("validate", VERSION_1 / "table.csv", VERSION_1.parent / "search-v1", "--out", tmp_path / "validation.json")
    assert json.loads((tmp_path / "validation.json").read_text())["probe"]["searched_by"] == "svd"
    manual = (ROOT / "docs/validation.md").read_text()
    record = json.loads((VERSION_1.parent / "search-v1/search.json").read_text())
    assert [path for path in keys(record) if f"`{path[-1]}`" not in manual] == []


def test_a_version_1_part_joins_one_of_today(dsvd, as_documented):
    """A seed must give the same matrix in every release."""
    options = ["generate", "--kind", "sparse", "--rows", "8", "--cols", "5", "--density", "0.5", "--shards", "2"]
    dsvd(*options, "--shard", 1, "--out", "part-1")
    dsvd("assemble", VERSION_1 / "part-0", "part-1", "--out", "joined")
    dsvd(*options, "--out", "shards")
    assert json.loads(Path("joined/manifest.json").read_text()) == as_documented(OPEN_SHARDS)["manifest"]
