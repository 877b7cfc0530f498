"""Each rank writes its own rows of the result, where it can."""

import json
import os
import signal
import subprocess
import time

import numpy as np
import pyarrow.parquet
import pytest

K = 16
OPTIONS = ["--k", K, "--method", "gram", "--threads", 1, "--device", "cpu", "--out", "out/result", "--quiet"]
# A shell counts the bytes of the children that it has waited for.
COUNTING = ["bash", "-c", '"$@" && grep wchar /proc/$$/io >"written-$PMI_RANK"', "-"]


@pytest.fixture(scope="module")
def matrices(tmp_path_factory):
    folder = tmp_path_factory.mktemp("matrices")
    for rows in (1000, 640_000):
        np.save(folder / f"{rows}.npy", np.random.default_rng(1).standard_normal((rows, 20)) * 0.8 ** np.arange(20))
    return folder


def check(folder, file):
    u, s, v = (np.load(folder / f"out/result/{name}.npy") for name in "USV")
    np.testing.assert_allclose(u * s, np.load(file) @ v, atol=1e-8)
    table = pyarrow.parquet.read_table(folder / "out/result/U.parquet")
    assert np.array_equal(np.column_stack(table.columns), u)
    return json.loads((folder / "out/result/summary.json").read_text())["bytes_exchanged"], u.nbytes


@pytest.mark.parametrize("ranks", [4, 8])
def test_the_bytes_through_rank_0_do_not_grow_with_u(dsvd, mpirun, matrices, tmp_path, ranks):
    exchanged = []
    for file in (matrices / "1000.npy", matrices / "640000.npy"):
        dsvd("svd", file, *OPTIONS, launcher=[*mpirun("mpich", ranks), *COUNTING], cwd=tmp_path)
        sent, size = check(tmp_path, file)
        exchanged.append(sent)
    assert exchanged[1] - exchanged[0] < size / 1000
    written = [int((tmp_path / f"written-{rank}").read_text().split()[1]) for rank in range(ranks)]
    # U.npy and U.parquet, in shares of whole tiles and of whole pages.
    assert sum(written) > 2 * size and written[0] < 1.5 * 2 * size / ranks


def test_ranks_that_do_not_see_the_folder_send_their_rows_to_rank_0(dsvd, mpirun, matrices, tmp_path):
    (tmp_path / "out").mkdir()
    blind = 'test "$PMI_RANK" = 0 || mount -t tmpfs none out; exec "$@"'
    launcher = ["unshare", "--map-root-user", *mpirun("mpich", 3), "unshare", "--mount", "bash", "-c", blind, "-"]
    dsvd("svd", matrices / "640000.npy", *OPTIONS, launcher=launcher, cwd=tmp_path)
    sent, size = check(tmp_path, matrices / "640000.npy")
    assert size / 2 < sent < size

    np.save(tmp_path / "a.npy", np.random.default_rng(1).standard_normal((900, 500)))
    svd = ["svd", "a.npy", "--k", 4, "--method", "lanczos", "--out", "out/result", "--checkpoint", "out/saved"]
    dsvd(*svd, "--checkpoint-every", 0, "--max-passes", 6, launcher=launcher, cwd=tmp_path, expect=3)
    dsvd(*svd, cwd=tmp_path)
    assert json.loads((tmp_path / "out/result/summary.json").read_text())["resumed_from_pass"] > 0


def test_a_rank_that_is_killed_while_it_writes_leaves_no_result(root, mpirun, matrices, tmp_path):
    noting = ["bash", "-c", 'echo $$ >"rank-$PMI_RANK"; exec "$@"', "-"]
    command = [
        *mpirun("mpich", 3, supervised=True),
        *noting,
        root / "bin/dsvd",
        "svd",
        matrices / "640000.npy",
        *OPTIONS,
    ]
    with subprocess.Popen(list(map(str, command)), cwd=tmp_path, stdin=subprocess.DEVNULL) as job:
        while job.poll() is None and not list(tmp_path.glob("out/.dsvd-scratch-*/staged/U.npy")):
            time.sleep(0.002)
        os.kill(int((tmp_path / "rank-2").read_text()), signal.SIGKILL)
    assert job.returncode == 75
    assert not (tmp_path / "out/result").exists()
