"""The commands of the README, the tutorial and the recipes, as they stand there."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.io

pytestmark = pytest.mark.long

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


def followed(page, folder, reports, files):
    printed = follow(page, folder)
    assert all("Converged and validated" in (folder / name / "report.html").read_text() for name in reports.split())
    assert all((folder / name).is_file() for name in files.split())
    return printed


def test_the_readme_prints_the_singular_values(tmp_path):
    printed = followed("README.md", tmp_path, "results cells", "results/U.parquet")
    truth = np.linalg.svd(scipy.io.mmread(ROOT / "test-data/sparse.mtx").toarray(), compute_uv=False)
    np.testing.assert_allclose(np.array(printed.splitlines()[-1].strip("[]").split(), float), truth[:5], rtol=1e-6)


def test_the_tutorial_can_be_followed(tmp_path):
    assert "explain 74%" in followed("docs/tutorial.md", tmp_path, "digits", "digits.png new-digits/scores.csv")


def test_the_recipes_can_be_followed(tmp_path):
    files = "cohort/pca.eigenvec cohort-scores/pca.eigenvec eofs/result.nc"
    followed("docs/recipes.md", tmp_path, "atlas cells cohort eofs topics", files)


def test_the_recipe_for_10x_gives_the_pca_of_a_real_folder(tmp_path, shared):
    folder = shared / "matrices" / "tenx_v3"
    (tmp_path / "filtered_feature_bc_matrix").symlink_to(folder)
    (tmp_path / "bin").symlink_to(ROOT / "bin")
    (command,) = re.findall(r"^    bin/dsvd run filtered.*?\n\n", (ROOT / "docs/recipes.md").read_text(), re.S | re.M)
    subprocess.run(["bash", "-c", command], cwd=tmp_path, check=True)

    counts = scipy.io.mmread(folder / "matrix.mtx.gz").toarray().T
    logs = np.log1p(counts * 1e4 / np.maximum(1, counts.sum(axis=1, keepdims=True)))
    deviations = logs.std(axis=0, ddof=1)
    scaled = np.clip((logs - logs.mean(axis=0)) / np.where(deviations > 0, deviations, 1), -10, 10)
    truth = np.linalg.svd(scaled - scaled.mean(axis=0), compute_uv=False)
    np.testing.assert_allclose(np.load(tmp_path / "tenx/S.npy"), truth[:10], rtol=1e-8)
