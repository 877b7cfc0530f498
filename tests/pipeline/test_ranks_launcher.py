"""bin/dsvd-ranks gives Nextflow the exit code of the cause, whichever rank had it."""

import subprocess

import pytest


def launch(root, folder, script):
    words = [root / "bin" / "dsvd-ranks", "--fork", "3", "--", "bash", "-c", script]
    return subprocess.run(words, cwd=folder, capture_output=True, text=True, timeout=30)


def test_each_rank_knows_its_place_in_one_launch(root, tmp_path):
    done = launch(root, tmp_path, 'echo "$DSVD_RANK $DSVD_RANKS $DSVD_LAUNCH"')
    ranks, sizes, launches = zip(*sorted(line.split() for line in done.stdout.splitlines()), strict=True)
    assert (done.returncode, ranks, set(sizes), len(set(launches))) == (0, ("0", "1", "2"), {"3"}, 1)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(("ending", "code"), [("exit 1", 1), ("exit 2", 2), ("exit 4", 4), ("kill -9 $$", 75)])
def test_one_failed_rank_ends_the_others_and_names_the_cause(root, tmp_path, ending, code):
    assert launch(root, tmp_path, f"if ((DSVD_RANK == 1)); then {ending}; fi; sleep 60").returncode == code


def test_after_exit_3_the_other_ranks_finish_writing(root, tmp_path):
    done = launch(root, tmp_path, "if ((DSVD_RANK == 0)); then sleep 0.5; touch written; fi; exit 3")
    assert done.returncode == 3
    assert (tmp_path / "written").exists()
