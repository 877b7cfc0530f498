"""The archive and a git URL: ways to get dsvd without a checkout."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest
from nextflow import DENSE_VALUES, ROOT, Nextflow

NOBODY = 65534


def test_every_file_that_names_the_version_names_the_same():
    patterns = {
        "nextflow.config": r"version = '(.*)'",
        "CITATION.cff": r"\nversion: (.*)",
        "python/dsvd/__init__.py": r'__version__ = "(.*)"',
        "java/pom.xml": r"<version>(.*)</version>",
    }
    assert len({re.search(pattern, (ROOT / name).read_text())[1] for name, pattern in patterns.items()}) == 1


@pytest.fixture
def open_folder():
    """A folder that another user can reach, which tmp_path is not."""
    with tempfile.TemporaryDirectory(dir="/tmp") as name:
        os.chmod(name, 0o755)
        yield Path(name)


def test_the_archive_runs_read_only_with_nothing_but_a_jdk(archive, open_folder):
    place, tools, runs = (open_folder / name for name in ("shared software", "tools", "runs"))
    for folder in (place, tools, runs):
        folder.mkdir()
    subprocess.run(["tar", "-xf", archive, "-C", place], check=True)
    subprocess.run(["chmod", "-R", "a-w", place], check=True)
    home = place / archive.name.removesuffix(".tar.gz")
    for name in ("mvn", "git", "python3", "gcc"):
        (tools / name).symlink_to(shutil.which("false"))
    (tools / "dsvd").symlink_to(home / "bin" / "dsvd")
    runs.chmod(0o777)

    # Root would write where no one else can.
    user = {"user": NOBODY, "group": NOBODY, "extra_groups": []} if os.geteuid() == 0 else {}
    env = {"PATH": f"{tools}:/usr/bin:/bin", "HOME": "/nonexistent"}
    nextflow = Nextflow(runs, env, command=(home / "nfw", "run", home), **user)
    summary = nextflow("-profile", "test").checked_summary()
    assert archive.name == f"dsvd-{summary['version']}.tar.gz"

    refused = nextflow("-profile", "test", outdir=home / "results", ok=False)
    assert f"--outdir: {home} cannot be written (permission denied)" in refused.output and refused.tasks == []

    alone = ["dsvd", "run", home / "test-data" / "dense.npy", "--k", "3", "--out", "alone"]
    subprocess.run(alone, cwd=runs, env=nextflow.env, check=True, **user)
    np.testing.assert_allclose(np.load(runs / "alone" / "S.npy"), DENSE_VALUES[:3], rtol=1e-4)


def git(folder, *arguments):
    author = ["-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    return subprocess.check_output(["git", "-C", folder, *author, *arguments], text=True)


def publish_working_tree(repository):
    for name in git(ROOT, "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0"):
        if (ROOT / name).is_file():
            (repository / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, repository / name)
    git(repository, "init", "-q", "-b", "main")
    git(repository, "add", "-A")
    git(repository, "commit", "-qm", "Publish")


def users_nextflow(folder):
    """The engine alone, on the machine's default Java, with none of the settings of nfw."""
    subprocess.run([ROOT / "nfw", "-v"], check=True)
    shutil.copytree(ROOT / ".build" / "nextflow" / "lib", folder)
    java = shutil.which("java") or Path(os.environ["JAVA_HOME"]) / "bin" / "java"
    opens = [f"--add-opens=java.base/java.{name}=ALL-UNNAMED" for name in ("lang", "io", "nio", "net", "util")]
    return [java, "-XX:TieredStopAtLevel=1", *opens, "-cp", f"{folder}/*", "nextflow.cli.Launcher"]


def pip_install(source, target):
    words = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-compile", "--target", target, source]
    return subprocess.run(words, capture_output=True, text=True)


def test_pip_shows_why_maven_could_not_build_a_git_url(tmp_path):
    source = tmp_path / "source"
    publish_working_tree(source)
    git(source, "rm", "-rq", "java/formats")
    git(source, "commit", "-qm", "Lose a module")
    done = pip_install(f"git+file://{source}", tmp_path / "site")
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert re.search(r"Child module \S+/java/formats of .* does not exist", done.stderr)
    assert "the wheel cannot be built" in done.stderr


def test_a_git_url_builds_once_a_new_commit_reruns_only_its_step_and_pip_installs_the_clone(tmp_path):
    source, bare = tmp_path / "source", tmp_path / "dsvd.git"
    publish_working_tree(source)
    git(tmp_path, "clone", "-q", "--bare", source, bare)
    cloned = Nextflow(tmp_path / "nfw", command=(ROOT / "nfw", "run", f"file:{bare}"))("--help")
    assert "Pulling" in cloned.output and "--input PATH" in cloned.output

    env = {"NXF_DISABLE_CHECK_LATEST": "true", "NXF_PLUGINS_DEFAULT": "false"}
    nextflow = Nextflow(tmp_path / "runs", env, command=(*users_nextflow(tmp_path / "engine"), "run", f"file://{bare}"))
    arguments = ["--kind", "planted", "--spectrum", "5,3,2,1", "--rows", 60, "--cols", 20, "--k", 3, "-resume"]

    first = nextflow(*arguments)
    first.checked_summary([5, 3, 2])
    assert "building the steps" in first.output

    again = nextflow(*arguments)
    assert "building the steps" not in again.output
    assert [task.status for task in again.tasks] == ["CACHED"] * 5

    (source / "java/steps/validate/src/main/java/dsvd/steps/validate/Added.java").write_text(
        "package dsvd.steps.validate;\n\nrecord Added() {}\n"
    )
    git(source, "add", "-A")
    git(source, "commit", "-qm", "Change the validate step")
    git(source, "push", "-q", bare, "main")
    assert nextflow(*arguments, "-latest").executed() == {"VALIDATE", "REPORT"}

    # The clone holds only what is committed, and its jars save pip a build of its own.
    (clone,) = (file.parent for file in (tmp_path / "runs" / "nxf").rglob("pyproject.toml"))
    done = pip_install(clone, tmp_path / "site")
    assert done.returncode == 0, done.stderr
    solve = [sys.executable, "-m", "dsvd", "run", clone / "test-data" / "dense.npy", "--k", "3", "--out", "result"]
    subprocess.run(solve, cwd=tmp_path, env={"PYTHONPATH": tmp_path / "site", "HOME": "/dev/null"}, check=True)
    np.testing.assert_allclose(np.load(tmp_path / "result" / "S.npy"), DENSE_VALUES[:3], rtol=1e-4)
