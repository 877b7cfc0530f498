"""svd and validate on users' own files: no copy, the memory bound, and nothing lost."""

import json
import os
import resource
import subprocess
import sys
import time

import h5py
import numpy as np
import pytest
import scipy.sparse

MB = 1 << 20
PEAK = "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); print(resource.getrusage(-1)[2])"


def read(file):
    return json.loads(file.read_text())


def planted(rows, cols):
    """Blocks of ones, in which only the first three columns of blocks stand out. Whole numbers would fit."""
    blocks = 8
    weights = np.diag(np.array([9, 7, 5, 1, 1, 1, 1, 1], np.float32) / 2)
    a = scipy.sparse.kron(weights, np.ones((rows // blocks, cols // blocks), np.float32), format="csr")
    return a, np.array([9, 7, 5]) / 2 * np.sqrt(rows * cols) / blocks


def save(kind, file, a):
    if kind.startswith("npy"):
        np.save(file, a.toarray(order=kind[-1]))
    elif kind in ("csr", "csc"):
        scipy.sparse.save_npz(file, a.asformat(kind), compressed=False)
    else:
        with h5py.File(file, "w") as out:
            if kind == "h5-chunks":
                out.create_dataset("X", data=a.toarray(), chunks=(500, 100), compression="lzf")
            else:
                group = out.create_group("X")
                group.attrs.update({"encoding-type": "csr_matrix", "shape": a.shape})
                for name in ("data", "indices", "indptr"):
                    group.create_dataset(name, data=getattr(a, name), chunks=True)


@pytest.mark.long
@pytest.mark.parametrize(
    ("kind", "name", "shape"),
    [
        ("npy-C", "a.npy", (40_000, 1200)),
        ("npy-C", "a.npy", (1200, 40_000)),
        ("npy-F", "a.npy", (1200, 40_000)),
        ("csr", "a.npz", (80_000, 2000)),
        ("csc", "a.npz", (80_000, 2000)),
        ("h5-chunks", "a.h5", (40_000, 1200)),
        ("h5-csr", "a.h5ad", (2000, 80_000)),
    ],
)
def test_a_file_larger_than_the_budget_leaves_is_solved_and_validated_with_no_copy(root, tmp_path, kind, name, shape):
    a, values = planted(*shape)
    save(kind, tmp_path / name, a)

    def run(*words):
        done = subprocess.run(
            [sys.executable, "-c", PEAK, root / "bin/dsvd", *words, "--memory", "256MB"],
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4 * MB, 4 * MB)),
            cwd=tmp_path,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        assert "read in place" in done.stderr
        assert int(done.stdout) * 1024 <= 256 * MB

    run("svd", name, "--k", "3", "--formats", "npy", "--out", "result")
    run("validate", name, "result")
    np.testing.assert_allclose(np.load(tmp_path / "result/S.npy"), values, rtol=1e-4)
    assert read(tmp_path / "result/summary.json")["plan"]["degree"] == 2


@pytest.mark.parametrize("words", ["generate --kind planted --rows 4096 --cols 4096", "partition a.npy"])
def test_shards_of_long_dense_rows_are_written_within_the_budget(root, tmp_path, words):
    np.save(tmp_path / "a.npy", np.ones((4096, 4096), np.int8))
    command = [sys.executable, "-c", PEAK, root / "bin/dsvd", *words.split(), "--memory", "200MB", "--out", "shards"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert int(done.stdout) * 1024 <= 200 * MB


def test_validate_reads_a_file_as_its_result_records_and_fails_another(dsvd, tmp_path):
    a = np.random.default_rng(1).standard_normal((30, 30))
    a[3, 4] = np.nan
    np.savetxt(tmp_path / "a.csv", a, delimiter=",")
    np.save(tmp_path / "a.npy", a)
    options = ("--k", 4, "--transpose", "--missing", "zero", "--precision", "float32", "--center")
    dsvd("svd", "a.csv", *options, "--out", "result", cwd=tmp_path)
    for file in ("a.csv", "a.npy"):
        dsvd("validate", file, "result", cwd=tmp_path)
        found = read(tmp_path / "result/validation.json")
        assert (found["ranks"], found["input_checksum"]) == (
            1,
            read(tmp_path / "result/summary.json")["input_checksum"],
        )
    np.save(tmp_path / "a.npy", a.T)
    dsvd("validate", "a.npy", "result", cwd=tmp_path, expect=3)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.csv", "a.npy", "result"]


def save_again(file):
    np.save(file, np.ones((2, 2)))


def rewrite_and_keep_its_time(file):
    before = file.stat()
    with file.open("r+b") as out:
        out.seek(before.st_size // 2)
        out.write(bytes(64))
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))


@pytest.mark.parametrize(
    ("change", "streaming"), [(save_again, []), (save_again, ["--batches", "4"]), (rewrite_and_keep_its_time, [])]
)
def test_a_file_that_changes_during_the_run_is_refused(root, tmp_path, change, streaming):
    np.save(tmp_path / "a.npy", np.random.default_rng(3).standard_normal((6000, 1500), np.float32))
    words = [root / "bin/dsvd", "svd", "a.npy", "--k", "8", "--method", "lanczos", "--iterations", "150", *streaming]
    words += ["--checkpoint", "saved", "--checkpoint-every", "0"]
    with subprocess.Popen([*words, "--out", "result"], cwd=tmp_path, stderr=subprocess.PIPE, text=True) as run:
        while not any(tmp_path.glob("saved/*.checkpoint")):
            assert run.poll() is None
            time.sleep(0.01)
        change(tmp_path / "a.npy")
        message = run.stderr.read()
    assert run.returncode == 2, message
    assert "the file changed while it was being read" in message
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.npy", "saved"]


def test_a_hopeless_budget_is_refused_before_any_value_is_read(dsvd, tmp_path):
    np.save(tmp_path / "a.npy", np.full((300, 200), np.nan))
    done = dsvd("svd", "a.npy", "--k", 3, "--center", "--memory", "100MB", "--out", "result", cwd=tmp_path, expect=4)
    assert "The least that works" in done.stderr


def test_a_new_result_spares_its_input_and_removes_only_our_own_report(dsvd, tmp_path):
    np.save(tmp_path / "a.npy", np.random.default_rng(2).standard_normal((40, 6)))
    result, solve = tmp_path / "result", ("--k", 2, "--out", "result")
    dsvd("svd", "a.npy", *solve, cwd=tmp_path)
    before = (result / "U.npy").read_bytes()
    (tmp_path / "link.npy").symlink_to(result / "U.npy")
    for file in ("result/U.npy", "result/V.parquet", "link.npy"):
        assert "would be replaced" in dsvd("svd", file, *solve, cwd=tmp_path, expect=2).stderr
    assert (result / "U.npy").read_bytes() == before

    dsvd("report", "result", "--out", result / "report.html", cwd=tmp_path)
    dsvd("svd", "a.npy", *solve, cwd=tmp_path)
    assert not (result / "report.html").exists()
    (result / "report.html").write_text("<title>My notes</title>")
    dsvd("svd", "a.npy", *solve, cwd=tmp_path)
    assert (result / "report.html").exists()
