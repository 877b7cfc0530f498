"""Any number of ranks gives LAPACK's answer, signs included."""

import json
import subprocess

import numpy as np
import pytest
import scipy.sparse

K = 4
FAMILIES = ["openmpi", "mpich"]
METHODS = ["lanczos", "gram", "randomized", "power"]
KINDS = ["dense-tall", "sparse-wide", "dense-wide", "sparse-tall"]
# A Latin square: every method and every kind of matrix meets every number of ranks, and both families.
RUNS = [
    (method, kind, 1 + (row + column) % 4, FAMILIES[(row + column // 2) % 2])
    for row, method in enumerate(METHODS)
    for column, kind in enumerate(KINDS)
]


def truth(a):
    u, s, vt = np.linalg.svd(a, full_matrices=False)
    u, s, v = u[:, :K], s[:K], vt[:K].T
    signs = np.sign(v[np.abs(v).argmax(axis=0), range(K)])
    return u * signs, s, v * signs


@pytest.fixture(scope="module")
def matrices(dsvd, tmp_path_factory):
    """Three shards of one tile each, so that the shares of two ranks are uneven and one of four is empty."""
    folder = tmp_path_factory.mktemp("matrices")
    made = {}
    for seed, kind in enumerate(KINDS):
        random = np.random.default_rng(seed)
        a = random.standard_normal((701, 203)) * 0.6 ** random.permutation(203)
        if kind.startswith("sparse"):
            a *= random.random(a.shape) < 0.05
        a = a.T if kind.endswith("wide") else a
        file = folder / (kind + (".npz" if kind.startswith("sparse") else ".npy"))
        if kind.startswith("sparse"):
            scipy.sparse.save_npz(file, scipy.sparse.csr_array(a))
        else:
            np.save(file, a)
        dsvd("partition", file, "--shards", 3, "--out", folder / kind)
        made[kind] = folder / kind, file, truth(a)
    return made


def check(result, expected, ranks):
    u, s, v = expected
    np.testing.assert_allclose(np.load(result / "S.npy"), s, rtol=1e-9)
    np.testing.assert_allclose(np.load(result / "U.npy"), u, atol=1e-6)
    np.testing.assert_allclose(np.load(result / "V.npy"), v, atol=1e-6)
    summary = json.loads((result / "summary.json").read_text())
    assert summary["ranks"] == ranks
    assert (summary["bytes_exchanged"] > 0) == (ranks > 1)


@pytest.mark.parametrize(("method", "kind", "ranks", "family"), RUNS)
def test_ranks_agree_with_lapack(dsvd, mpirun, matrices, tmp_path, method, kind, ranks, family):
    shards, _, expected = matrices[kind]
    options = ["--k", K, "--method", method, "--ranks", ranks, "--threads", 1, "--formats", "npy", "--device", "cpu"]
    dsvd("svd", shards, *options, "--out", tmp_path / "result", launcher=mpirun(family, ranks))
    check(tmp_path / "result", expected, ranks)


def test_both_families_give_the_same_bits_from_a_file(dsvd, mpirun, matrices, tmp_path):
    _, file, expected = matrices["sparse-tall"]
    for family in FAMILIES:
        options = ["--k", K, "--method", "lanczos", "--shards", 3, "--threads", 1, "--memory", "1GB", "--device", "cpu"]
        dsvd("svd", file, *options, "--out", tmp_path / family, launcher=mpirun(family, 3))
        check(tmp_path / family, expected, 3)
    for name in ("U.npy", "S.npy", "V.npy"):
        assert (tmp_path / "openmpi" / name).read_bytes() == (tmp_path / "mpich" / name).read_bytes()


@pytest.mark.usefixtures("dsvd")
@pytest.mark.parametrize(("family", "ranks"), [("openmpi", 3), ("mpich", 2)])
@pytest.mark.parametrize("timeout_and_work", [[], ["6", "8"]], ids=["at once", "after work past the timeout"])
def test_collectives_in_many_pieces_are_exact(root, mpirun, family, ranks, timeout_and_work):
    folders = [
        "compute/target/classes",
        "compute/target/test-classes",
        "matrix/target/classes",
        "kernels/target/classes",
    ]
    java = 'source bin/lib/java.sh; find_java; UCX_ERROR_SIGNALS= exec "$JAVA_HOME/bin/java" "$@"'
    program = ["-cp", ":".join(f"java/{folder}" for folder in folders), "dsvd.compute.mpi.CollectiveChecks"]
    program += timeout_and_work
    command = [*mpirun(family, ranks), "bash", "-c", java, "java", "--enable-native-access=ALL-UNNAMED", *program]
    done = subprocess.run(command, cwd=root, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout.count("passed")) == (0, ranks), done.stderr
