"""A fault on one rank ends the whole job, promptly and with its cause."""

import contextlib
import json
import os
import re
import shutil
import signal
import subprocess
import time

import pytest

OPTIONS = ["--k", "8", "--method", "lanczos", "--threads", "1", "--formats", "npy", "--device", "cpu"]
NOTE_PROCESS = 'echo $$ >"rank-${OMPI_COMM_WORLD_RANK:-$PMI_RANK}"; exec "$@"'


@pytest.fixture(scope="module")
def flat(dsvd, tmp_path_factory):
    """A spectrum on which a solve takes long enough to be interrupted."""
    shards = tmp_path_factory.mktemp("flat") / "shards"
    shape = ["--rows", 6000, "--cols", 4000, "--density", 0.004]
    dsvd("generate", "--kind", "sparse", *shape, "--shards", 4, "--out", shards)
    return shards


def interrupt(root, launcher, shards, folder, sent, *options):
    """Sends a signal to rank 1 after the first checkpoint, and returns the job's exit code and messages."""
    svd = [root / "bin/dsvd", "svd", shards, *OPTIONS, "--out", "result", "--checkpoint", "saved", *options]
    command = [*launcher, "bash", "-c", NOTE_PROCESS, "rank", *svd, "--checkpoint-every", "0"]
    with open(folder / "log", "w") as log:
        job = subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
    try:
        deadline = time.monotonic() + 120
        while not list(folder.glob("saved/*.checkpoint")):
            assert job.poll() is None and time.monotonic() < deadline, (folder / "log").read_text()
            time.sleep(0.02)
        os.kill(int((folder / "rank-1").read_text()), sent)
        return job.wait(timeout=90), (folder / "log").read_text()
    finally:
        if job.poll() is None:
            for noted in folder.glob("rank-*"):
                with contextlib.suppress(ProcessLookupError):
                    os.kill(int(noted.read_text()), signal.SIGKILL)
            job.terminate()
            job.wait()


@pytest.mark.parametrize(("family", "before", "after"), [("openmpi", 2, 3), ("mpich", 3, 1)])
def test_a_killed_rank_is_exit_75_and_other_ranks_resume(dsvd, root, mpirun, flat, tmp_path, family, before, after):
    code, log = interrupt(root, mpirun(family, before, supervised=True), flat, tmp_path, signal.SIGKILL)
    assert code == 75, log
    assert not (tmp_path / "result").exists()

    again = ["--out", "result", "--checkpoint", "saved"]
    dsvd("svd", flat, *OPTIONS, *again, launcher=mpirun(family, after), cwd=tmp_path)
    summary = json.loads((tmp_path / "result/summary.json").read_text())
    assert (summary["ranks"], summary["converged"]) == (after, True)
    assert summary["resumed_from_pass"] > 0
    dsvd("validate", flat, tmp_path / "result")


def test_a_stalled_rank_is_exit_75(root, mpirun, flat, tmp_path):
    code, log = interrupt(root, mpirun("mpich", 2), flat, tmp_path, signal.SIGSTOP, "--timeout", "8")
    assert code == 75, log
    assert "Rank 0 has waited 8 s" in log


@pytest.mark.parametrize("supervised", [False, True])
@pytest.mark.parametrize("family", ["openmpi", "mpich"])
def test_a_bad_shard_on_one_rank_is_exit_2(dsvd, mpirun, flat, tmp_path, family, supervised):
    shards = shutil.copytree(flat, tmp_path / "shards")
    last = max(shards.glob("shard-*"))
    content = bytearray(last.read_bytes())
    content[len(content) // 2] ^= 0x40
    last.write_bytes(content)
    launcher = mpirun(family, 2, supervised)
    done = dsvd("svd", shards, *OPTIONS, "--out", "result", launcher=launcher, cwd=tmp_path, expect=2, timeout=90)
    assert last.name in done.stderr
    assert "\tat " not in done.stderr
    assert not (tmp_path / "result").exists()


@pytest.mark.parametrize(
    ("options", "env", "words"),
    [
        (["--ranks", 3], {}, "--ranks is 3, but Open MPI's mpirun started 2"),
        ([], {"DSVD_MPI_LIBRARY": "libmpich.so.12", "UCX_TLS": "self"}, "thinks that this one is alone"),
        ([], {"DSVD_MPI_LIBRARY": "libabsent.so"}, "no MPI library"),
    ],
)
def test_a_launch_that_does_not_fit_is_exit_4(dsvd, mpirun, flat, tmp_path, options, env, words):
    out = tmp_path / "result"
    done = dsvd("svd", flat, *OPTIONS, *options, "--out", out, launcher=mpirun("openmpi", 2), env=env, expect=4)
    assert words in done.stderr
    assert not out.exists()


def test_the_budget_that_a_refusal_names_includes_mpi(dsvd, mpirun, flat, tmp_path):
    command = ("svd", flat, "--normalize", "l2", "--k", 2, "--iterations", 1, "--out", tmp_path / "result", "--memory")
    refusal = dsvd(*command, "160MB", launcher=mpirun("openmpi", 2), expect=4).stderr
    least = re.search(r"does not fit in 160 MB. The least that works is --memory (\d+MB)", refusal)[1]
    dsvd(*command, least, launcher=mpirun("openmpi", 2))
