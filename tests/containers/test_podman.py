"""The pipeline with every step in its own image."""

import re

from nextflow import DATA, DENSE_VALUES, Nextflow

DENSE = ["--input", DATA / "dense.npy", "--k", 5, "--method", "lanczos", "--threads", 1, "--memory", "400MB"]


def test_each_step_runs_in_its_image_under_a_memory_limit(tmp_path, podman):
    run = Nextflow(tmp_path / "my runs", podman)(
        "-profile", "podman", *DENSE, "--ranks", 2, "--shards", 2, "--project", DATA / "dense.npy"
    )
    assert run.checked_summary(DENSE_VALUES)["ranks"] == 2
    assert (run.outdir / "projection" / "scores.npy").exists()
    pattern = r"podman run .* --memory (\w+) .* localhost/(dsvd-\w+):"
    assert {task.process: re.search(pattern, task.text(".command.run")).groups() for task in run.tasks} == {
        "PARTITION": ("400m", "dsvd-prepare"),
        "SVD": ("800m", "dsvd-svd"),
        "VALIDATE": ("800m", "dsvd-validate"),
        "REPORT": ("400m", "dsvd-report"),
        "PROJECT": ("400m", "dsvd-svd"),
    }


def test_srun_starts_one_container_a_rank_on_two_nodes(tmp_path, podman, slurm):
    run = Nextflow(tmp_path, podman | slurm)("-profile", "slurm,podman", *DENSE, "--nodes", 2)
    assert run.checked_summary(DENSE_VALUES)["ranks"] == 2
    for step in ["svd", "validate"]:
        (task,) = run.of(step.upper())
        pattern = rf"srun .*--nodes=2 .* podman run .*--memory 400m .*localhost/dsvd-{step}:"
        assert re.search(pattern, task.text(".command.sh"))
        assert all(words in task.text(".command.sh") for words in ("--device /dev/infiniband", "--ulimit host"))
        assert "podman run" not in task.text(".command.run")
