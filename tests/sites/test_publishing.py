"""How a result gets into --outdir, and what is left of the one before it."""

import json
import os
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from nextflow import DATA, DENSE_VALUES, Nextflow, run_script

DENSE = ["--input", DATA / "dense.npy", "--k", 3, "--formats", "npy"]
RESULT = {"U.npy", "S.npy", "V.npy", "summary.json", "search.json", "search.npy", "validation.json", "report.html"}


def states(folder):
    """Tells a file that was left alone from one that was written again."""
    return {str(file.relative_to(folder)): file.lstat().st_ctime_ns for file in folder.rglob("*") if file.is_file()}


def test_only_what_is_missing_is_published_and_nothing_stale_is_left(tmp_path, dsvd):
    outdir = tmp_path / "results"
    dsvd("svd", DATA / "digits.csv", "--k", 2, "--center", "--formats", "csv,parquet", "--out", outdir)
    dsvd("project", outdir, DATA / "digits-new.csv", "--out", outdir / "projection")
    (outdir / "notes.txt").write_text("mine")
    # As a run leaves them that is killed while it copies.
    (outdir / ".published").write_text("scale.npy\n")
    (outdir / ".scale.npy.partial").touch()
    run = partial(Nextflow(tmp_path), *DENSE, "-resume")

    run().checked_summary(DENSE_VALUES)
    assert set(os.listdir(outdir)) == RESULT | {"notes.txt", ".published", ".published-from"}
    before = states(outdir)
    assert run().executed() == set() and states(outdir) == before

    (outdir / "V.npy").write_text("damaged")
    run().checked_summary(DENSE_VALUES)
    after = states(outdir)
    assert {name for name in RESULT if after[name] != before[name]} == {"V.npy", "summary.json"}
    assert after["summary.json"] >= after["V.npy"]

    stub = Nextflow(tmp_path)(*DENSE, "--project", DATA / "dense.npy", "-stub-run")
    assert len(stub.tasks) == 4 and states(outdir) == after
    assert "stub run" in stub.output and "validated" not in stub.output


def test_a_stub_campaign_publishes_nothing(tmp_path, root):
    run = Nextflow(tmp_path)("--campaign", root / "conf" / "campaigns" / "smoke.yml", "-stub-run")
    assert len(run.of("VALIDATE")) == 8 and not run.outdir.exists() and "validated" not in run.output


def test_the_factors_are_linked_or_moved_and_a_resume_after_a_move_solves_again(tmp_path):
    run = partial(Nextflow(tmp_path), *DENSE, "-resume", "--publish_dir_mode")
    linked = run("symlink")
    u, source = linked.outdir / "U.npy", linked.of("SVD")[0].folder / "result" / "U.npy"
    assert u.readlink() == source
    inode = source.stat().st_ino

    moved = run("move", "--project", DATA / "dense.npy")
    assert moved.executed() == {"PROJECT"} and u.lstat().st_ino == inode and not source.exists()
    moved.checked_summary(DENSE_VALUES)
    assert np.load(moved.outdir / "projection" / "scores.npy").shape == (120, 3)

    again = run("link")
    assert "SVD" in again.executed() and u.stat().st_nlink == 2
    again.checked_summary(DENSE_VALUES)


@pytest.fixture(scope="module")
def answers(tmp_path_factory):
    output = run_script(Path(__file__).with_name("functions.nf"), tmp_path_factory.mktemp("functions"))
    return json.loads(output.partition("ANSWERS ")[2])


def test_paths_work_on_a_file_system_that_is_not_the_default(answers):
    assert answers["other bucket"] == answers["deeper outdir"] == answers["similar name"] == "accepted"
    assert "written over or into --input" in answers["into the input"]
    assert "written over or into --input" in answers["over the input"]
    assert "cannot be written" in answers["read-only"]
    assert "a bucket holds no links" in answers["symlink"]
    assert answers["fingerprints"] == 2
    assert answers["published"] == {"S.npy": "second", "summary.json": "second", "notes.txt": "mine"}


def test_a_relative_link_leads_to_the_file(answers):
    assert answers["rellink"] == "../first/U.npy"


def test_a_range_is_checked_after_a_pattern_or_a_list_of_choices(answers):
    assert answers["ranges"] == ["at most 5", None, None, "a count", "at least 2", None, "one of 1, 2"]


def test_the_encoding_goes_to_both_steps_that_read_text(answers):
    assert answers["encoding"] == [["--encoding=Shift_JIS"]] * 2
