"""Real matrices, as their users keep them, through partition, svd and validate."""

import json

import numpy as np
import pytest

MATRICES = [
    "lp_e226.mtx",
    "bayer10.mtx",
    "bcsstk13.mtx",
    "illc1850.mtx",
    "tenx_v3/matrix.mtx.gz",
    "illc1850.rra",
    "nyt_bow/train_bow.npz",
    "NCI60data.npy",
    "Khan_xtrain.csv",
    "leukemia_hgu95av2.tsv",
    "agaricus.txt.train",
    "neuroghost_embeddings.parquet",
    "ca-GrQc.txt",
]


@pytest.fixture(scope="module")
def expected(shared):
    return {entry["file"]: entry for entry in json.loads((shared / "matrices" / "expected.json").read_text())}


def solve(dsvd, folder, file, k, partition=(), svd=()):
    shards, result = folder / "shards", folder / "result"
    dsvd("partition", file, "--out", shards, "--shards", 3, *partition)
    dsvd("svd", shards, "--k", k, "--out", result, "--formats", "npy", *svd)
    dsvd("validate", shards, result)
    assert json.loads((result / "validation.json").read_text())["passed"]
    return [np.load(result / f"{name}.npy") for name in "USV"]


def test_no_matrix_is_left_out(expected):
    assert set(MATRICES) == set(expected)


@pytest.mark.parametrize("name", MATRICES)
def test_singular_values_are_those_of_lapack(dsvd, shared, expected, tmp_path, name):
    truth = expected[name]
    k = len(truth["singular_values"])
    u, s, v = solve(dsvd, tmp_path, shared / "matrices" / name, k, partition=truth["options"])
    assert (u.shape, v.shape) == ((truth["rows"], k), (truth["cols"], k))
    np.testing.assert_allclose(s, truth["singular_values"], rtol=1e-4 if s.dtype == np.float32 else 1e-8)


def test_illc1850_matches_the_values_published_with_propack(dsvd, shared, tmp_path):
    published = np.loadtxt(shared / "matrices" / "illc1850.propack_sigma.txt", usecols=1)
    _, s, _ = solve(dsvd, tmp_path, shared / "matrices" / "illc1850.mtx", 200)
    np.testing.assert_allclose(s, published, rtol=0, atol=1e-10)
