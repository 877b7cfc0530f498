"""dsvd run as a person meets it: its files, its help, a terminal and Ctrl-C."""

import json
import os
import pty
import re
import signal
import subprocess
import sys
from contextlib import suppress

import numpy as np
import pytest
import xarray
from test_partition import MB, PRINT_PEAK


def test_a_text_file_is_read_once_and_a_report_of_the_user_stays(dsvd, root, tmp_path):
    command = ["run", root / "test-data/digits.csv", "--center", "--k", 3, "--out", tmp_path]
    assert dsvd(*command).stderr.count("delimited text") == 1
    assert json.loads((tmp_path / "validation.json").read_text())["passed"]
    assert "Converged and validated" in (tmp_path / "report.html").read_text()

    dsvd(*command, "--method", "lanczos", "--max-passes", 4, expect=3)
    assert "Not converged" in (tmp_path / "report.html").read_text()
    (tmp_path / "report.html").write_text("mine")
    assert "report.html exists and is not part of" in dsvd(*command, expect=2).stderr
    assert (tmp_path / "report.html").read_text() == "mine"


def test_quiet_commands_print_nothing(dsvd, root, tmp_path):
    cells = root / "test-data/cells.h5ad"
    for command in [
        ["run", cells, "--k", 2, "--out", "result"],
        ["partition", cells, "--shard-format", "parquet", "--out", "shards"],
        ["svd", "shards", "--k", 2, "--out", "result"],
        ["validate", "shards", "result"],
    ]:
        done = dsvd(*command, "--quiet", cwd=tmp_path)
        assert done.stdout + done.stderr == ""
    assert "SLF4J" not in dsvd("collate", root / "tests/campaign/records-v1", "--out", tmp_path / "table").stderr


def test_bash_completes_commands_options_and_choices(dsvd):
    def offered(line):
        ask = f"COMP_WORDS=({line}); COMP_CWORD={line.count(' ')}; COMP_LINE='{line}'"
        ask += "; _complete_dsvd; echo ${COMPREPLY[*]}"
        return subprocess.run(["bash"], input=f"{script}\n{ask}", capture_output=True, text=True).stdout.split()

    script = dsvd("completion").stdout
    assert offered("dsvd val") == ["validate"]
    assert offered("dsvd run --keep") == ["--keep-rows", "--keep-columns"]
    assert offered("dsvd svd --method la") == ["lanczos"]


@pytest.mark.long
@pytest.mark.parametrize("saves", [True, False])
def test_a_terminal_shows_the_time_left_and_ctrl_c_ends_cleanly(dsvd, root, tmp_path, saves):
    dsvd("generate", "--kind=sparse", "--rows=60000", "--cols=30000", "--density=0.001", "--out=shards", cwd=tmp_path)
    command = ["run", "shards", "--k", "8", "--out", "result", *(["--checkpoint", "saved"] if saves else [])]
    screen, terminal = pty.openpty()
    child = subprocess.Popen(
        [root / "bin/dsvd", *command],
        cwd=tmp_path,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(terminal)
    shown = b""
    while not re.search(rb"\r\x1b\[Kdsvd run: pass \d+, \d+ triplets done[^\n]* left\r", shown):
        shown += os.read(screen, 4096)
    child.send_signal(signal.SIGINT)
    with suppress(OSError):
        while True:
            shown += os.read(screen, 4096)
    assert child.wait() == 130
    assert b"dsvd run: interrupted" in shown and b"Exception" not in shown
    assert sorted(path.name for path in tmp_path.iterdir()) == ["saved", "shards"][not saves :]
    if saves:
        stopped_at = int(re.search(rb"checkpoint of pass (\d+)", shown)[1])
        dsvd("svd", *command[1:], "--max-passes", stopped_at + 3, cwd=tmp_path, expect=3)
        assert json.loads((tmp_path / "result/summary.json").read_text())["resumed_from_pass"] == stopped_at


@pytest.mark.long
@pytest.mark.skipif(sys.platform != "linux", reason="ru_maxrss is in kilobytes on Linux")
def test_no_step_keeps_what_an_earlier_one_has_freed(dsvd, tmp_path):
    random = np.random.default_rng(0)
    field = np.arange(16, dtype="f4")[:, None, None] + random.random((16, 721, 1440), "f4")
    field[:, random.random(field.shape[1:]) < 0.3] = np.nan
    grid = {"lat": np.linspace(-90, 90, 721), "lon": np.arange(1440) / 4}
    xarray.DataArray(field, grid, ("time", *grid), name="v").to_netcdf(tmp_path / "field.nc")
    options = ["--missing", "drop-columns", "--center", "--column-weights", "latitude", "--k", 1, "--memory", "256MB"]
    done = dsvd("run", "field.nc", *options, "--out", "result", launcher=PRINT_PEAK, cwd=tmp_path)
    assert int(done.stdout) <= 256 * MB
