"""Docker, Apptainer, Singularity and the clouds do not run here. These tests read what each would be given."""

import subprocess
from itertools import pairwise
from pathlib import Path

import pytest
from nextflow import DATA, DENSE_VALUES, Nextflow

DENSE = ["--input", DATA / "dense.npy", "--k", 5, "--memory", "1GB", "--threads", 1]
SHARDED = [*DENSE, "--shards", 2]
STEPS = {"PARTITION": "prepare", "SVD": "svd-gpu", "VALIDATE": "validate", "REPORT": "report"}


def with_stand_in(folder, engine, env):
    (folder / "tools").mkdir()
    (folder / "tools" / engine).symlink_to(Path(__file__).with_name("stand-in"))
    for step in [*STEPS.values(), "svd"]:
        (folder / "tools" / f"dsvd-{step}.sif").touch()
    nextflow = Nextflow(folder, env)
    nextflow.env["PATH"] = f"{folder / 'tools'}:{nextflow.env['PATH']}"
    return nextflow


def calls(task):
    return [file.read_text().split("\0")[:-1] for file in task.folder.glob("engine-call.*")]


def test_docker_gets_the_users_registry_the_limits_and_for_the_solver_alone_the_gpus(tmp_path):
    nextflow = with_stand_in(tmp_path, "docker", {})
    run = nextflow("-profile", "docker,gpu", "-stub", *SHARDED, "--images", "registry.example/lab", "--image_tag", "7")
    assert {task.process for task in run.tasks} == set(STEPS)
    checkpoints = tmp_path / "work" / "checkpoints" / "result"
    for task in run.tasks:
        (words,) = calls(task)
        options = set(pairwise(words[: words.index(f"registry.example/lab/dsvd-{STEPS[task.process]}:7")]))
        assert words[0] == "run" and "-u" in words and ("--memory", "1024m") in options
        for option in [("--gpus", "all"), ("-v", f"{checkpoints}:{checkpoints}")]:
            assert (option in options) == (task.process == "SVD")


@pytest.mark.parametrize("engine", ["apptainer", "singularity"])
def test_a_sif_engine_gets_each_steps_file_and_the_gpu_variables(tmp_path, engine):
    nextflow = with_stand_in(tmp_path, engine, {"NCCL_DEBUG": "WARN"})
    run = nextflow("-profile", f"{engine},gpu", "-stub", *SHARDED, "--images", tmp_path / "tools")
    assert {task.process for task in run.tasks} == set(STEPS)
    for task in run.tasks:
        (words,) = calls(task)
        options = words[: words.index(str(tmp_path / "tools" / f"dsvd-{STEPS[task.process]}.sif"))]
        assert options[0] == "exec"
        assert ("--nv" in options) == (task.process == "SVD")
    for name in ["CUDA_VISIBLE_DEVICES", "NCCL_DEBUG"]:
        assert f"{engine.upper()}ENV_{name}=" in run.of("SVD")[0].text(".command.run")


def test_apptainer_pulls_from_a_registry_and_the_solver_keeps_the_sites_container_options(tmp_path):
    nextflow = with_stand_in(tmp_path, "apptainer", {})
    site = "apptainer.enabled = true\nprocess.containerOptions = '-B /data'"
    run = nextflow("-profile", "gpu", "-stub", *SHARDED, "--images", "docker://registry.example/lab", config=site)
    assert {task.process for task in run.tasks} == set(STEPS)
    for task in run.tasks:
        (words,) = calls(task)
        (image,) = [Path(word) for word in words if word.endswith(".img")]
        assert image.read_text().startswith(f"docker://registry.example/lab/dsvd-{STEPS[task.process]}:")
        assert ("-B", "/data") in pairwise(words) and ("--nv" in words) == (task.process == "SVD")


def test_srun_starts_apptainer_once_a_rank_and_is_not_itself_in_a_container(tmp_path, slurm):
    nextflow = with_stand_in(tmp_path, "apptainer", slurm)
    run = nextflow("-profile", "slurm,apptainer", *DENSE, "--nodes", 2, "--images", tmp_path / "tools")
    assert run.checked_summary(DENSE_VALUES)["ranks"] == 2
    (svd,), (validate,) = run.of("SVD"), run.of("VALIDATE")
    checkpoints = tmp_path / "work" / "checkpoints" / "result"
    for task, step, also in [(svd, "svd", checkpoints), (validate, "validate", svd.folder / "result")]:
        assert len(calls(task)) == 2
        for words in calls(task):
            image = words.index(str(tmp_path / "tools" / f"dsvd-{step}.sif"))
            assert (words[0], words[image + 1 : image + 3]) == ("exec", ["/opt/dsvd/bin/dsvd", step])
            bound = {value.partition(":")[0] for option, value in pairwise(words) if option == "-B"}
            assert bound >= set(map(str, [task.folder, DATA / "dense.npy", also]))


CLOUDS = {
    "awsbatch": ("awsbatch", "2|null|--shm-size 1g|big"),
    "googlebatch": ("google-batch", "2|nvidia-l4|--shm-size 1g|big"),
    "k8s": ("k8s", "2|null|null|big"),
}


@pytest.mark.parametrize("profile", CLOUDS)
def test_a_cloud_profile_asks_for_one_node_with_all_the_gpus(tmp_path, root, profile):
    executor, solver = CLOUDS[profile]
    resolved = subprocess.check_output(
        [root / "nfw", "config", root, "-flat", "-profile", profile], cwd=tmp_path, text=True
    )
    assert f"process.executor = '{executor}'" in resolved

    # The directives are functions of the task, so a stub run on this machine evaluates them.
    config = """
        process.executor = 'local'
        process.beforeScript = {
            def gpus = task.accelerator
            def shared = MemoryUnit.of(task.containerOptions?.tokenize()?.last() ?: '0').toMega()
            "echo '${gpus?.request}|${gpus?.type}|${task.containerOptions}|${task.queue}' >asked\\n" +
                "echo '${task.memory}|${task.cpus}|${shared}|${task.disk?.toGiga()}' >>asked"
        }
    """
    options = ["--gpus_per_node", 2, "--gpu_type", "nvidia-l4", "--queue", "small", "--svd_queue", "big"]
    run = Nextflow(tmp_path)("-profile", f"{profile},gpu", "-stub", *DENSE, *options, config=config)
    assert run.of("SVD")[0].text("asked").splitlines() == [
        solver,
        "2 GB|2|" + ("0|null" if profile == "k8s" else "1024|30"),
    ]
    assert run.of("VALIDATE")[0].text("asked").startswith("null|")


def test_a_cloud_disk_holds_the_matrix_and_the_factors(tmp_path):
    config = "process.executor = 'local'\nprocess.beforeScript = { \"echo ${task.disk.toGiga()} >asked\" }"
    matrix = ["--kind", "dense", "--rows", 2**24, "--cols", 1024, "--shards", 1, "--k", 64]
    run = Nextflow(tmp_path)("-profile", "awsbatch", "-stub", *matrix, config=config)
    assert {int(task.text("asked")) for task in run.tasks} == {30 + 3 * 128 + 2 * 8}
