"""Campaign files: the dry runs of those that are shipped, and the refusal of bad ones."""

import re

import pytest
from nextflow import ROOT, Nextflow

CAMPAIGNS = ROOT / "conf" / "campaigns"
# Points, matrices, and what else the listing must hold.
SHIPPED = {
    "smoke": (8, 2, r"file +a file, not yet read"),
    "scaling-dense": (36, 6, r"weak nodes=32 +8388608 x 32768 +32 +128 +1 TB +1 GB"),
    "scaling-sparse": (36, 6, r"weak nodes=32 +1073741824 x 33554432 +32 +128 +27\d\.?\d? GB +132 GB"),
    "out-of-memory": (39, 1, r"batches=16 streams=8 +33554432 x 33554432 +2 +8 "),
    "methods": (90, 2, r"uniform iterations=256 method=power"),
    "scaling-dense-small": (12, 3, r"weak ranks=4 +131072 x 1024 +1 +4 +512 MB"),
    "scaling-sparse-small": (12, 3, r"weak ranks=2 +262144 x 131072"),
    "out-of-memory-small": (13, 1, r"need -profile slurm"),
    "methods-small": (14, 1, r"planted iterations=8 method=lanczos"),
}
GOOD = "matrices:\n  a: {kind: dense, rows: 9, cols: 9}\noptions:\n  k: 2\n"
BAD = {
    "syntax": (GOOD + "grid: {batches: [1, 2}\n", "line 5: this is not valid YAML"),
    "key": (GOOD + "grid:\n  batchs: [1]\n", 'line 6: "batchs" is not a key of grid. Did you mean batches?'),
    "value": (GOOD + "grid:\n  streams:\n    - 1\n    - 0\n", 'line 8: streams is "0" but must be at least 1'),
    "twice": (GOOD + "  k: 3\n", "line 5: k is given twice; first on line 4"),
    "exclusion": (GOOD + "exclude: [streams > k]\n", "line 5: the campaign does not set streams"),
    "file": ("options: {k: 2}\nmatrices:\n  a: {input: absent.mtx}\n", "line 3: the matrix a: input: "),
    "nodes": (GOOD + "grid: {nodes: [1, 2]}\n", "line 5: the point a nodes=2: nodes above 1 needs -profile slurm"),
    "size": (GOOD + "repeats: 999999999999\n", "a campaign takes at most 10000"),
}


def test_every_shipped_campaign_has_its_dry_run():
    assert {file.stem for file in CAMPAIGNS.iterdir()} == set(SHIPPED)


@pytest.mark.parametrize("name", SHIPPED)
def test_a_dry_run_lists_the_points_and_submits_nothing(tmp_path, name):
    points, matrices, line = SHIPPED[name]
    run = Nextflow(tmp_path)("--campaign", CAMPAIGNS / f"{name}.yml", "--dry_run")
    assert f"= {points} points, on {matrices} matri" in run.output
    assert re.search(line, run.output)
    assert "Would fail" not in run.output
    assert run.tasks == [] and not run.outdir.exists()


def test_a_dry_run_names_the_points_that_cannot_work_and_takes_options_from_the_command_line(tmp_path):
    (tmp_path / "c.yml").write_text("\ufeff" + GOOD.replace("\n", "\r\n") + "grid: {memory: [20MB, 1GB]}", "utf-8")
    run = Nextflow(tmp_path, {"NXF_SYNTAX_PARSER": "v2"})("--campaign", "c.yml", "--dry_run", "--k", 8)
    assert re.findall(r"Would fail: (.*?):.*--memory", run.output) == ["a memory=20MB"]
    assert "up to 1.1 KB of factors" in run.output


@pytest.mark.parametrize("kind", BAD)
def test_a_bad_file_is_refused_with_place_and_cause_before_any_task(tmp_path, kind):
    text, message = BAD[kind]
    (tmp_path / "bad.yml").write_text(text)
    run = Nextflow(tmp_path)("--campaign", "bad.yml", ok=False)
    assert "bad.yml, line" in run.output and message in run.output
    assert run.tasks == [] and "Exception" not in run.output
