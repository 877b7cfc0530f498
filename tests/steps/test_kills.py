"""kill -9 at any moment costs at most one checkpoint interval, and changes no bit of the result."""

import json
import random
import re
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest

FACTORS = ("U.npy", "S.npy", "V.npy")


def factors(result):
    return [(result / name).read_bytes() for name in FACTORS]


@pytest.mark.long
def test_five_kills_each_followed_by_a_restart(dsvd, root, tmp_path):
    shards, result, saved = tmp_path / "shards", tmp_path / "work" / "result", tmp_path / "work" / "saved"
    dsvd("generate", "--kind", "zipf", "--rows", 60_000, "--cols", 4000, "--out", shards)
    # With nothing resident, the bytes that the process has read tell how many passes it has made.
    command = ["svd", shards, "--k", "24", "--batches", "4", "--method", "lanczos", "--formats", "npy", "--out", result]
    command += ["--checkpoint", saved, "--checkpoint-every", "0"]
    start = time.monotonic()
    dsvd(*command)
    duration = time.monotonic() - start
    expected, whole = factors(result), json.loads((result / "summary.json").read_text())
    shutil.rmtree(result)

    moments, resumed = random.Random(20), []
    while len(resumed) < 5:
        child = subprocess.Popen([root / "bin" / "dsvd", *command], stderr=subprocess.DEVNULL)
        # One in each fifth of the time after the start of the JVM.
        time.sleep((0.2 + 0.16 * (len(resumed) + moments.random())) * duration)
        child.send_signal(signal.SIGSTOP)
        counters = Path(f"/proc/{child.pid}/io").read_text() if child.returncode is None else "rchar: 0"
        child.kill()
        if child.wait() != -signal.SIGKILL or result.exists():
            # The run was over. A result that is there at all is whole.
            assert factors(result) == expected
            shutil.rmtree(tmp_path / "work")
            duration *= 0.9
            continue
        passes_made = int(re.search(r"rchar: (\d+)", counters)[1]) // whole["plan"]["matrix_bytes"]
        dsvd(*command)
        found = json.loads((result / "summary.json").read_text())
        assert factors(result) == expected
        assert found["passes"] == whole["passes"]
        # The interval is one pass. The last step goes straight on to the residual pass, which is one more.
        assert found["resumed_from_pass"] >= min(passes_made, whole["passes"] - 1) - 1
        assert [path.name for path in result.parent.rglob(".*")] == []
        assert list(saved.iterdir()) == []
        resumed.append(found["resumed_from_pass"])
        shutil.rmtree(result)
    assert max(resumed) > 0


def test_a_second_run_into_one_folder_is_refused_until_the_first_is_dead(dsvd, root, tmp_path):
    command = ["svd", root / "test-data" / "dense.npy", "--k", "2", "--out", tmp_path / "result"]
    with subprocess.Popen([root / "bin" / "dsvd", *command], stderr=subprocess.PIPE) as first:
        next(line for line in first.stderr if b"dense.npy" in line)
        first.send_signal(signal.SIGSTOP)
        try:
            assert "Another run of dsvd" in dsvd(*command, expect=2).stderr
        finally:
            first.kill()
    dsvd(*command)
    assert list(tmp_path.rglob(".*")) == []
