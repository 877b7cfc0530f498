"""The commands of the README, the tutorial and the recipes, as they stand there."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
# The release suite installs the wheel, and the other is what runs this test.
ELSEWHERE = ("pip install ", "bin/run-tests")


def follow(page, folder):
    """Runs the page's shell blocks and then its Python, beside links to the checkout. Returns what they print."""
    for entry in ROOT.iterdir():
        if entry.name in ("bin", "conf", "java", "modules", "nfw", "test-data") or entry.name.startswith(
            ("main.", "nextflow")
        ):
            (folder / entry.name).symlink_to(entry)
    path = os.pathsep.join([str(ROOT / "bin"), str(Path(sys.executable).parent), os.environ["PATH"]])
    env = os.environ | {"PATH": path, "PYTHONPATH": str(ROOT / "python"), "MPLBACKEND": "agg"}
    printed = ""
    for language, runner in (("sh", ["bash", "-e"]), ("python", [sys.executable])):
        blocks = "".join(re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.DOTALL | re.MULTILINE))
        script = "\n".join(line for line in blocks.splitlines() if not line.startswith(ELSEWHERE))
        printed += subprocess.check_output([*runner, "-c", script], cwd=folder, env=env, text=True)
    return printed


@pytest.mark.long
@pytest.mark.parametrize(
    ("page", "reports", "files", "printed"),
    [
        ("README.md", "results cells", "results/U.parquet", "["),
        ("docs/tutorial.md", "digits", "digits.png new-digits/scores.csv", "explain 74%"),
        (
            "docs/recipes.md",
            "cells cohort sst topics",
            "cohort/pca.eigenvec cohort-scores/scores.npy sst/modes.npy",
            "",
        ),
    ],
)
def test_a_page_can_be_followed(tmp_path, page, reports, files, printed):
    assert printed in follow(page, tmp_path)
    assert all("Converged and validated" in (tmp_path / name / "report.html").read_text() for name in reports.split())
    assert all((tmp_path / name).is_file() for name in files.split())
