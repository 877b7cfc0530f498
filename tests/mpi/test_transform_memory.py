"""Runs with transforms and genotypes keep to --memory, and spool preprocessed tiles only when those do not fit."""

import json
import os
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse

MB = 1 << 20
CELLS, GENES = 160_000, 600
COUNTS = "counts.npz --normalize total=1000 --log1p --keep-columns kept.npy --center --scale --clip 3 --method gram"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """190 MB of counts, of which two fifths are kept; 120 MB of calls; and 96 MB of bytes."""
    folder, random = tmp_path_factory.mktemp("raw"), np.random.default_rng(0)
    places = (np.arange(0, GENES, 4) + random.integers(0, 4, (CELLS, GENES // 4))).astype(np.int32)
    counts = random.integers(1, 4, places.shape) * (1 + 9 * (places % 7 == np.arange(CELLS)[:, None] % 4))
    starts = np.arange(CELLS + 1, dtype=np.int32) * places.shape[1]
    matrix = scipy.sparse.csr_array((counts.ravel().astype(np.float32), places.ravel(), starts))
    scipy.sparse.save_npz(folder / "counts.npz", matrix, compressed=False)
    np.save(folder / "kept.npy", np.arange(GENES) % 5 < 2)

    calls = random.integers(0, 256, (60_000, 2000), np.uint8)
    calls[::2, :1000] |= 0xAA
    (folder / "calls.bed").write_bytes(b"\x6c\x1b\x01" + calls.tobytes())
    (folder / "calls.fam").write_text("".join(f"f s{i} 0 0 1 -9\n" for i in range(8000)))
    (folder / "calls.bim").write_text("".join(f"1 rs{j} 0 {j + 1} A G\n" for j in range(len(calls))))
    np.save(folder / "bytes.npy", calls[:48_000])
    return folder


def watched(root, folder, words, megabytes, ranks=1):
    """Returns the summary, and whether any rank had a scratch file of preprocessed tiles."""
    launcher = [root / "bin/dsvd-ranks", "mpirun", "-n", str(ranks), "--"] if ranks > 1 else []
    options = ["--memory", f"{megabytes}MB", "--threads", "2", "--formats", "npy", "--out", "r", "--quiet"]
    loopback = {"OMPI_MCA_btl_tcp_if_include": "lo", "OMPI_MCA_oob_tcp_if_include": "lo"}
    command = [*launcher, root / "bin/dsvd", "run", *words.split(), *options]
    spooled = False
    with subprocess.Popen(command, cwd=folder, env=os.environ | loopback) as child:
        while child.poll() is None:
            spooled |= any("preprocessed-" in name for name in open_files(child.pid))
            time.sleep(0.05)
    assert child.returncode == 0
    assert json.loads((folder / "r/validation.json").read_text())["peak_memory_bytes"] <= megabytes * MB
    return json.loads((folder / "r/summary.json").read_text()), spooled


def open_files(pid):
    """Of a process and its descendants, as far as they are still there."""
    try:
        for children in Path(f"/proc/{pid}/task").glob("*/children"):
            for child in children.read_text().split():
                yield from open_files(child)
        yield from (os.readlink(file) for file in Path(f"/proc/{pid}/fd").iterdir())
    except OSError:
        return


def test_counts_are_spooled_only_when_they_do_not_fit(root, folder):
    ample, spooled = watched(root, folder, f"{COUNTS} --k 3", 600)
    assert not spooled
    tight, spooled = watched(root, folder, f"{COUNTS} --k 3", 230)
    assert spooled
    np.testing.assert_allclose(tight["singular_values"], ample["singular_values"], rtol=1e-5)


def test_counts_on_ranks_with_a_scratch_file(root, folder):
    summary, spooled = watched(root, folder, f"{COUNTS} --k 3", 270, ranks=2)
    assert spooled and summary["ranks"] == 2


@pytest.mark.parametrize(
    ("words", "megabytes", "resident"),
    [
        ("calls.bed --genotypes", 330, True),
        ("calls.bed --genotypes", 220, False),
        ("bytes.npy --center --method lanczos", 320, True),
    ],
)
def test_compact_tiles_stay_where_they_fit(root, folder, words, megabytes, resident):
    plan = watched(root, folder, f"{words} --k 1", megabytes)[0]["plan"]
    assert plan["matrix_bytes"] < 1.1 * (folder / words.split()[0]).stat().st_size
    assert (plan["resident_bytes"] == plan["matrix_bytes"]) == resident


def test_sparse_counts_that_would_stream_stay_in_three_bytes_each(root, folder):
    words = "counts.npz --center --method lanczos --precision float64 --k 1"
    tight, ample = (watched(root, folder, words, megabytes)[0] for megabytes in (290, 900))
    assert tight["plan"]["resident_bytes"] == tight["plan"]["matrix_bytes"] < 3.1 * tight["nnz"]
    assert ample["plan"]["matrix_bytes"] > 12 * ample["nnz"]
    np.testing.assert_allclose(tight["singular_values"], ample["singular_values"], rtol=1e-9)
