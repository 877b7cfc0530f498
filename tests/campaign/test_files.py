"""Campaign files: the dry runs of those that are shipped, and the refusal of bad ones."""

import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from nextflow import ROOT, Nextflow, run_script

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
    "key": (GOOD + "grid:\n  batchs: [1]\n", 'line 6: "batchs" is not a key of grid. Did you mean batch or batches?'),
    "value": (GOOD + "grid:\n  streams:\n    - 1\n    - 0\n", 'line 8: streams is "0" but must be at least 1'),
    "twice": (GOOD + "  k: 3\n", "line 5: k is given twice; first on line 4"),
    "exclusion": (GOOD + "exclude: [streams > k]\n", "line 5: the campaign does not set streams"),
    "file": ("options: {k: 2}\nmatrices:\n  a: {input: absent.mtx}\n", "line 3: the matrix a: input: "),
    "nodes": (GOOD + "grid: {nodes: [1, 2]}\n", "line 5: the point a nodes=2: nodes above 1 needs -profile slurm"),
    "size": (GOOD + "repeats: 999999999999\n", "line 1: the grid and its repeats make 999999999999 points"),
    "version": ("format_version: 2\n" + GOOD, "line 1: format version 2 is newer"),
    "list": ("- a\n", "line 1: a campaign must be a mapping"),
    "two": (GOOD + "---\n" + GOOD, "line 5: this is not valid YAML"),
    "no-k": (GOOD.replace("k: 2", "tol: 1e-3"), "line 3: the point a: k is required"),
    "no-matrix": ("options: {k: 2}\n", "line 1: a campaign needs matrices"),
    "no-value": (GOOD + "grid: {batches: []}\n", "line 5: batches lists no value"),
    "no-point": (GOOD + "exclude: k == 2\n", "line 1: the exclusions leave no point"),
    "option-list": (GOOD.replace("k: 2", "k: [2, 3]"), "line 4: k takes one value"),
    "name": (GOOD.replace("a:", "$(a):"), "line 2: the name of a matrix takes"),
    "unknown-matrix": (GOOD + "grid: {matrix: b}\n", 'line 5: "b" is not one of the matrices: a'),
    "density": (GOOD.replace("dense", "sparse"), "line 2: the matrix a is of the kind sparse, which needs a density"),
    "rows": (GOOD.replace("cols", "rows_per_rank: 2, cols"), "line 2: the matrix a takes only one of rows,"),
    "comparison": (GOOD + "exclude: [k = 2]\n", 'line 5: "k = 2" is not a comparison'),
    "never": (GOOD + "exclude: [matrix == b]\n", 'line 5: matrix is never "b"'),
    "command-line": (GOOD + "grid: {seed: [1, 2]}\n", "line 5: the grid sets seed, so the command line"),
    "loop": (GOOD + "grid: &x [*x]\n", "line 5: grid must be a mapping"),
}
GRIDS = {
    "numbers": ("grid: {batches: [9, 10, null]}\nexclude: [batches < 10]", "a batches=10; a"),
    "both": (
        "grid: {k: [1, 2], method: [gram, power]}\nexclude: [k >= 2 and method != gram]",
        "a k=1 method=gram; a k=1 method=power; a k=2 method=gram",
    ),
    "union": ("grid: [{k: [1, 2]}, {k: [2, 3]}]", "a k=1; a k=2; a k=3"),
}


@pytest.fixture(scope="module")
def dry_runs(tmp_path_factory):
    launchers = {file: Nextflow(tmp_path_factory.mktemp(file.stem)) for file in CAMPAIGNS.iterdir()}
    with ThreadPoolExecutor(2) as pool:
        return {file.stem: pool.submit(run, "--campaign", file, "--dry_run") for file, run in launchers.items()}


@pytest.fixture(scope="module")
def readings(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    for name, (text, _) in BAD.items():
        (folder / f"{name}.yml").write_text(text)
    for name, (text, _) in GRIDS.items():
        (folder / f"{name}.yml").write_text(GOOD + text)
    return run_script(Path(__file__).with_name("refusals.nf"), folder)


@pytest.mark.parametrize("name", sorted(file.stem for file in CAMPAIGNS.iterdir()))
def test_a_dry_run_lists_the_points_and_submits_nothing(dry_runs, name):
    points, matrices, line = SHIPPED[name]
    run = dry_runs[name].result()
    assert re.search(rf": {points} points \(.*\) on {matrices} matri", run.output)
    assert re.search(line, run.output)
    assert "Would fail" not in run.output
    assert run.tasks == [] and not run.outdir.exists()


def test_a_dry_run_names_the_points_that_cannot_work_and_takes_options_from_the_command_line(tmp_path):
    (tmp_path / "c.yml").write_text("\ufeff" + GOOD.replace("\n", "\r\n") + "grid: {memory: [20MB, 1GB]}", "utf-8")
    run = Nextflow(tmp_path, {"NXF_SYNTAX_PARSER": "v2"})("--campaign", "c.yml", "--dry_run", "--k", 8)
    assert re.findall(r"Would fail: (.*?):.*--memory", run.output) == ["a memory=20MB"]
    assert "up to 1.1 KB of factors" in run.output


@pytest.mark.parametrize("name", BAD)
def test_a_bad_file_is_refused_with_place_and_cause(readings, name):
    assert f"/{name}.yml, {BAD[name][1]}" in readings


@pytest.mark.parametrize("name", GRIDS)
def test_grids_and_exclusions_give_their_points(readings, name):
    assert f"{name}.yml gives {GRIDS[name][1]}" in readings.splitlines()


def test_a_refusal_comes_before_any_task(tmp_path):
    text, message = BAD["nodes"]
    (tmp_path / "bad.yml").write_text(text)
    run = Nextflow(tmp_path)("--campaign", "bad.yml", ok=False)
    assert f"bad.yml, {message}" in run.output
    assert run.tasks == [] and "Exception" not in run.output
