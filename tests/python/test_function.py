"""dsvd.svd and its result."""

import errno
import os
import re
import resource
import signal
import subprocess
import sys
from pathlib import Path

import dsvd
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from dsvd import _matrices
from numpy.testing import assert_allclose

pytestmark = pytest.mark.filterwarnings("error")


def values(matrix, k):
    return np.linalg.svd(matrix, compute_uv=False)[:k]


def test_every_option_of_the_command_is_a_keyword(root):
    usage = subprocess.run([root / "bin" / "dsvd", "svd", "--help"], capture_output=True, text=True).stdout
    flags = set(re.findall(r"^ {2,6}(?:-\w, )?--([a-z0-9-]+)", usage, re.MULTILINE)) - {"help", "version"}
    assert flags == {name.replace("_", "-") for name in ("k", *dsvd.Options.__annotations__)}


def test_an_array_is_solved_validated_and_reported_and_leaves_nothing(A, tmp_path, temporary, capfd):
    result = dsvd.svd(A, k=3, center=True, memory=500_000_000)
    U, S, Vt = np.linalg.svd(A - A.mean(0), full_matrices=False)
    assert_allclose(result.scores @ result.V.T, U[:, :3] * S[:3] @ Vt[:3], atol=1e-7)
    assert_allclose(result.mean, A.mean(0))
    assert result.converged and (result.residuals < 1e-8 * result.S).all()
    assert result.validate().failures == []
    assert "<html" in result.report(tmp_path / "report.html").read_text()
    assert capfd.readouterr() == ("", "")

    larger = dsvd.svd(A, 5, center=True, start=result, quiet=False)
    assert_allclose(larger.S, S[:5])
    assert re.fullmatch("(dsvd svd: .*\n)+", capfd.readouterr().err)
    del result, larger
    assert list(temporary.iterdir()) == []


def test_a_frame_keeps_its_labels_through_masks_and_weights(A):
    frame = pd.DataFrame(A, pd.RangeIndex(100, 160), list("abcdefghijkl")).astype({"a": "Float64"})
    frame.iloc[0, 0], A[0, 0] = pd.NA, 0
    rows, columns, weights = np.arange(60) % 3 < 2, np.arange(12) != 4, np.linspace(1, 2, 12)
    masks = {"keep_rows": pd.Series(rows, dtype="boolean"), "keep_columns": list(columns)}
    result = dsvd.svd(frame, 2, missing="zero", column_weights=weights, **masks)
    assert_allclose(result.S, values((A * weights)[rows][:, columns], 2))
    assert result.frame().index.equals(frame.index[rows]) and "".join(result.frame("V").index) == "abcdfghijkl"
    assert result.validate()


def test_a_table_is_solved_into_a_folder_that_loads(A, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    index = pd.MultiIndex.from_product([["é", "NA"], map(str, range(30))], names=["site", "plot"])
    pd.DataFrame(A, index, list("abcdefghijkl")).to_csv("-größe 1.csv")
    dsvd.svd("-größe 1.csv", variance=0.99, header=True, label_columns=["site", 2], formats=["csv"], out="result")
    result = dsvd.load("result")
    assert isinstance(result.U, np.memmap) and Path("result/U.csv").exists()
    assert result.explained_variance_ratio[:-1].sum() < 0.99 <= result.explained_variance_ratio.sum()
    assert result.frame("U").index.equals(index) and result.frame("V").index[0] == "a"
    with pytest.raises(ValueError, match="Give it"):
        result.validate()
    np.save("result/S.npy", result.S * 2)
    with pytest.warns(dsvd.DsvdWarning):
        validation = result.validate("-größe 1.csv")
    assert not validation and validation.failures
    with pytest.raises(ValueError, match="cannot be read as a result"):
        dsvd.load(tmp_path)


def test_a_sparse_matrix_stays_sparse_and_sums_its_duplicates():
    matrix = scipy.sparse.csr_array(([1, 2, 4, 5], [7, 0, 7, 3], [0, 3] + [4] * 29), shape=(30, 40))
    result = dsvd.svd(matrix, 2)
    assert result.summary["storage"] == "sparse"
    assert_allclose(result.S, values(matrix.toarray(), 2))


def test_only_a_map_of_a_whole_file_is_solved_in_place(A, tmp_path):
    file = tmp_path / "a.npy"
    np.save(file, A[:12])
    mapped = np.load(file, mmap_mode="r+")
    mapped[0, 0] = 50
    result = dsvd.svd(mapped, 2)
    assert result.summary["command"][1] == str(file)
    assert_allclose(result.S, values(mapped, 2))
    assert _matrices.file_of(np.asarray(mapped)) == file
    others = [mapped[1:], mapped[:5], mapped.T, mapped[::-1], mapped * 2, mapped.copy(), mapped.view(np.int64)]
    others += [np.load(file, mmap_mode="c"), np.memmap(file, float, "r", shape=(12, 12))]
    assert [_matrices.file_of(other) for other in others] == [None] * len(others)
    np.save(tmp_path / "b.npy", A[12:24])
    (tmp_path / "b.npy").replace(file)
    assert _matrices.file_of(mapped) is None


def test_failures_are_exceptions_with_the_message_of_the_step(A, temporary):
    with pytest.raises(ValueError, match=r"^the matrix.*row \d+.*missing=\"zero\""):
        dsvd.svd(np.ma.masked_greater(A, 12), 2)
    with pytest.raises(ValueError, match=r'^method is "best"\. It must be one of auto, '):
        dsvd.svd(A, 2, method="best")
    with pytest.raises(ValueError, match="Column 'name' holds"):
        dsvd.svd(pd.DataFrame({"name": ["a", "b"], "x": [1, 2]}), 1)
    with pytest.raises(ValueError, match="keep_rows must be a vector of booleans"):
        dsvd.svd(A, 2, keep_rows=np.arange(60))
    with pytest.raises(TypeError, match="centre"):
        dsvd.svd(A, 2, centre=True)
    with pytest.raises(MemoryError, match="The least that works is memory="):
        dsvd.svd(A, 2, memory="20MB")
    with pytest.raises(RuntimeError, match="started alone"):
        dsvd.svd(A, 2, ranks=2)
    assert list(temporary.iterdir()) == []


def test_a_full_disk_is_no_memory_error(A, tmp_path):
    np.save(tmp_path / "a.npy", np.tile(A, (50, 1)))
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, limits[1]))
    try:
        with pytest.raises(OSError, match="the disk is full") as failure:
            dsvd.svd(tmp_path / "a.npy", 10)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert failure.value.errno == errno.ENOSPC


def test_a_run_that_did_not_converge_warns_once_at_the_caller():
    with pytest.warns(dsvd.ConvergenceWarning) as caught:
        result = dsvd.svd(np.random.default_rng(0).random((400, 300)), 5, method="lanczos", max_passes=3)
    assert not result.converged and [warning.filename for warning in caught] == [__file__]


def test_an_interrupt_ends_the_jvm_and_leaves_no_files(root, temporary):
    script = """if True:
        import signal, numpy, dsvd
        signal.signal(signal.SIGINT, signal.default_int_handler)
        matrix = numpy.random.default_rng(0).random((3000, 500))
        dsvd.svd(matrix, 5, method="randomized", iterations=50_000, threads=1, quiet=False)
    """
    env = {**os.environ, "PYTHONPATH": str(root / "python"), "TMPDIR": str(temporary)}
    with subprocess.Popen([sys.executable, "-c", script], env=env, stderr=subprocess.PIPE, text=True) as python:
        next(line for line in python.stderr if "randomized" in line)
        (jvm,) = Path(f"/proc/{python.pid}/task/{python.pid}/children").read_text().split()
        python.send_signal(signal.SIGINT)
        assert "KeyboardInterrupt" in python.communicate(timeout=20)[1]
    assert not Path("/proc", jvm).exists() and list(temporary.iterdir()) == []
