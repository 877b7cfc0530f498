"""The pipeline through Nextflow's SLURM executor, on a private cluster of two nodes."""

import json
import re
import subprocess

import pandas as pd
import pytest
from nextflow import DATA, DENSE_VALUES, Nextflow

DENSE = ["--input", DATA / "dense.npy", "--k", 5, "--method", "lanczos", "--threads", 1]


def job_of(task, slurm):
    """What SLURM granted the task, as the fields of `scontrol show job`."""
    jobs = subprocess.check_output(["scontrol", "--oneliner", "show", "job"], env=slurm, text=True).splitlines()
    (job,) = [line for line in jobs if f"WorkDir={task.folder} " in line]
    return dict(re.findall(r"(\S+?)=(\S*)", job))


def test_the_ranks_of_the_svd_and_of_its_validation_run_on_two_nodes(tmp_path, slurm):
    options = ["--queue", "main", "--time", "10m", "--account", "physics", "--cluster_options=--comment=mine"]
    run = Nextflow(tmp_path, slurm)(
        "-profile", "slurm", *DENSE, "--nodes", 2, "--ranks", 4, "--memory", "400MB", *options
    )
    assert run.checked_summary(DENSE_VALUES)["ranks"] == 4
    assert run.json("validation.json")["ranks"] == 4
    granted = {"NodeList": "node[1-2]", "NumTasks": "4", "MinMemoryNode": "800M", "TimeLimit": "00:10:00"}
    for (task,) in [run.of("SVD"), run.of("VALIDATE")]:
        assert granted.items() <= job_of(task, slurm).items()
        assert "--ranks 4 --memory 400MB --threads 1" in task.text(".command.sh")
    for task in run.tasks:
        assert {"Account": "physics", "Comment": "mine"}.items() <= job_of(task, slurm).items()


@pytest.fixture(scope="module")
def partitions(slurm):
    for name in ("site", "gpu"):
        subprocess.run(["scontrol", "create", f"PartitionName={name}", "Nodes=ALL"], env=slurm, check=True)


@pytest.mark.usefixtures("partitions")
def test_a_site_without_our_profile_gives_the_svd_its_nodes_within_the_limits(tmp_path, slurm):
    site = """
        params { project = 'lab7'; max_cpus = 2 }
        executor.name = 'slurm'
        process {
            queue = 'site'
            time = 2.h
            scratch = true
            clusterOptions = { "--nodes=1 -A ${params.project} --comment=${task.memory.toMega()}" }
            resourceLimits = [cpus: params.max_cpus, memory: 1.GB]
        }
    """
    arguments = [*DENSE[:-2], "--nodes", 2, "--ranks", 4, "--threads", 4, "--memory", "2GB", "--time", "10m"]
    run = Nextflow(tmp_path, slurm)(*arguments, config=site)
    assert run.checked_summary(DENSE_VALUES)["ranks"] == 4
    (svd,) = run.of("SVD")
    granted = {"NodeList": "node[1-2]", "NumTasks": "4", "CPUs/Task": "1", "MinMemoryNode": "1G"}
    assert granted.items() <= job_of(svd, slurm).items()
    assert "--memory 512MB --threads 1" in svd.text(".command.sh")
    for task in run.tasks:
        asked = {"Partition": "site", "Account": "lab7", "Comment": "1024", "TimeLimit": "00:10:00"}
        assert asked.items() <= job_of(task, slurm).items()


@pytest.mark.usefixtures("partitions")
def test_our_profile_adds_to_a_sites_queue_and_options(tmp_path, slurm):
    site = """
        executor { account = 'default'; perCpuMemAllocation = true }
        process {
            queue = { task.accelerator ? 'gpu' : 'site' }
            clusterOptions = ['--comment=all']
            withName: SVD { clusterOptions = { "--comment=solver --gres=gpu:${task.accelerator.request}" } }
            withName: VALIDATE { time = 1.h }
        }
    """
    options = ["--nodes", 2, "--gpus_per_node", 2, "--account", "mine", "--time", "10m", "--shards", 2]
    run = Nextflow(tmp_path, slurm)("-profile", "slurm,gpu", "-stub", *DENSE, *options, config=site)
    assert job_of(run.of("SVD")[0], slurm)["MinMemoryCPU"] == "4G"
    fields = ["Partition", "Account", "Comment", "NumNodes", "TimeLimit"]
    assert {task.process: [job_of(task, slurm)[field] for field in fields] for task in run.tasks} == {
        "PARTITION": ["site", "mine", "all", "1", "00:10:00"],
        "SVD": ["gpu", "mine", "solver", "2", "00:10:00"],
        "VALIDATE": ["site", "mine", "all", "2", "01:00:00"],
        "REPORT": ["site", "mine", "all", "1", "00:10:00"],
    }


@pytest.mark.usefixtures("partitions")
@pytest.mark.parametrize(
    ("options", "queue"), [([], "site"), (["--device", "gpu", "--srun_mpi", "pmix"], "main")], ids=["cpu", "gpu"]
)
def test_validation_follows_the_svd_but_not_to_the_gpus(tmp_path, slurm, options, queue):
    arguments = ["-profile", "slurm", "-stub", *DENSE, "--nodes", 2, "--svd_queue", "site", *options]
    run = Nextflow(tmp_path, slurm)(*arguments)
    assert job_of(run.of("SVD")[0], slurm)["Partition"] == "site"
    job = job_of(run.of("VALIDATE")[0], slurm)
    assert [job["Partition"], job["NumNodes"], job["NumTasks"]] == [queue, "2", "2"] and "TresPerNode" not in job


def test_validation_under_another_executor_is_one_process(tmp_path, slurm):
    site = "process { withName: SVD { executor = 'slurm' } }"
    run = Nextflow(tmp_path, slurm)(*DENSE, "--nodes", 2, config=site)
    assert (run.checked_summary(DENSE_VALUES)["ranks"], run.json("validation.json")["ranks"]) == (2, 1)


@pytest.mark.usefixtures("partitions")
def test_a_campaign_at_a_site_continues_after_a_job_that_sbatch_refuses(tmp_path, slurm):
    (tmp_path / "c.yml").write_text(f"matrices: {{a: {{input: '{DATA}/dense.npy'}}}}\ngrid: {{memory: [99TB, 1GB]}}")
    site = "process { executor = 'slurm'; clusterOptions = '-p main'; errorStrategy = 'retry'; array = 25 }"
    run = Nextflow(tmp_path, slurm)("--campaign", "c.yml", "--k", 2, "--queue", "site", config=site, ok=False)
    table = pd.read_csv(run.outdir / "campaign.csv")
    assert list(table.status) == ["failed", "passed"] and "scheduler refused" in table.message[0]
    assert job_of(run.of("SVD")[-1], slurm)["Partition"] == "site"


def test_after_a_rank_is_killed_the_retry_resumes_from_the_checkpoint(tmp_path, slurm):
    nextflow = Nextflow(tmp_path, slurm)
    # A flat spectrum, which takes many passes.
    matrix = ["--kind", "sparse", "--rows", 30_000, "--cols", 20_000, "--density", 0.001]
    solve = ["--k", 8, "--method", "lanczos", "--checkpoint_every", 0.2, "--nodes", 2, "--threads", 1]
    kill = nextflow.kill_when("checkpoints/result/*.checkpoint", SLURMD_NODENAME="node2")
    run = nextflow("-profile", "slurm", *matrix, *solve, meanwhile=kill)
    assert [task.exit for task in run.of("SVD")] == ["75", "0"]
    summary = run.checked_summary()
    assert 0 < summary["resumed_from_pass"] < summary["passes"]
    assert [file for file in (tmp_path / "work" / "checkpoints").rglob("*") if file.is_file()] == []
    assert nextflow.step_processes() == {}


def test_processes_that_each_think_they_are_alone_exit_4_and_are_not_retried(tmp_path, slurm):
    run = Nextflow(tmp_path, slurm)("-profile", "slurm", *DENSE, "--nodes", 2, "--srun_mpi", "none", ok=False)
    assert [task.exit for task in run.of("SVD")] == ["4"]
    assert "--mpi" in run.of("SVD")[0].text(".command.err")
    assert not run.outdir.exists()


@pytest.fixture(scope="module")
def double(root, tmp_path_factory):
    folder = tmp_path_factory.mktemp("double")
    subprocess.run(["make", "-s", "-C", root / "java/cuda/src/test/c", f"OUT={folder}"], check=True)
    return {"LD_LIBRARY_PATH": str(folder)}


def assert_validated_in_one_pass(run, ranks):
    validation = json.loads((run.outdir / "validation.json").read_text())
    assert (validation["ranks"], validation["passes"], validation["probe"]["searched_by"]) == (ranks, 1, "svd")
    assert "mpirun" not in run.of("VALIDATE")[0].text(".command.sh")


def test_gpu_ranks_on_two_nodes_with_the_cuda_test_double(tmp_path, slurm, double):
    arguments = ["-profile", "slurm,gpu", *DENSE, "--nodes", 2, "--gpus_per_node", 2, "--memory", "1GB"]
    run = Nextflow(tmp_path, slurm | double)(*arguments)
    assert {"device": "gpu", "test_double": True, "ranks": 4}.items() <= run.checked_summary(DENSE_VALUES).items()
    assert {"NodeList": "node[1-2]", "TresPerNode": "gres:gpu:2"}.items() <= job_of(run.of("SVD")[0], slurm).items()
    assert "TresPerNode" not in job_of(run.of("VALIDATE")[0], slurm)
    assert_validated_in_one_pass(run, ranks=4)


def test_gpu_ranks_on_one_machine_need_no_scheduler_and_no_mpi(tmp_path, double):
    run = Nextflow(tmp_path, double)("-profile", "gpu", *DENSE, "--ranks", 2, "--memory", "1GB")
    assert {"device": "gpu", "ranks": 2}.items() <= run.checked_summary(DENSE_VALUES).items()
    assert_validated_in_one_pass(run, ranks=2)
    assert not any("mpirun" in task.text(".command.sh") for task in run.tasks)
