"""What a user sees when a GPU is missing, small or faulty."""

import re
import shutil

import pytest


@pytest.mark.parametrize(
    ("env", "words"),
    [
        ({"CUDA_VISIBLE_DEVICES": ""}, 'shows no GPU (CUDA_VISIBLE_DEVICES is "")'),
        ({"DSVD_DOUBLE_DRIVER": "11080"}, "supports CUDA 11.8"),
        ({"DSVD_DOUBLE_FAULT": "oom:5"}, "out of memory"),
        ({"DSVD_DOUBLE_MEMORY": str(6_300_000 + (60 << 20))}, "The least that works is --device-memory"),
        ({"DSVD_JAVA_OPTS": "-Djava.io.tmpdir=/dev/null"}, "JCuda's native libraries"),
    ],
)
def test_a_gpu_that_cannot_do_it_is_exit_4(svd, double, env, words):
    done = svd("small", "--device", "gpu", on=double, env=env, expect=4)
    assert words in done.stderr
    assert "violation" not in done.stderr
    assert done.summary is None


@pytest.mark.parametrize(("library", "ranks"), [("libcuda.so.1", 1), ("libcusparse.so.12", 1), ("libnccl.so.2", 2)])
def test_a_library_that_does_not_load_is_named(svd, double, tmp_path, library, ranks):
    folder = shutil.copytree(double.env["LD_LIBRARY_PATH"], tmp_path / "libraries")
    (folder / library).write_bytes(b"")
    done = svd("small", "--device", "gpu", on=double, ranks=ranks, env={"LD_LIBRARY_PATH": str(folder)}, expect=4)
    assert library in done.stderr


def test_auto_without_a_gpu_says_why_and_leaves_jcuda_alone(svd, double, tmp_path):
    log = tmp_path / "classes.log"
    done = svd("small", on=double, env={"CUDA_VISIBLE_DEVICES": "", "DSVD_JAVA_OPTS": f"-Xlog:class+load:file={log}"})
    assert "using the CPU: the driver shows no GPU" in done.stderr
    assert (done.summary["device"], done.summary["test_double"]) == ("cpu", False)
    assert "dsvd.cuda.Gpus" in log.read_text()
    assert "] jcuda." not in log.read_text()


@pytest.mark.parametrize(
    ("options", "env", "words"),
    [(["--memory", "300MB"], {}, "only from --memory"), ([], {"DSVD_DOUBLE_FAULT": "oom:1"}, "out of memory")],
)
def test_auto_passes_over_a_gpu_that_would_fail(svd, double, options, env, words):
    done = svd("small", *options, on=double, env=env)
    assert words in done.stderr
    assert done.summary["device"] == "cpu"


def test_auto_warns_with_the_cure_where_the_driver_is_older_than_the_libraries(svd, double, root):
    env = {"LD_LIBRARY_PATH": str(root / ".build/cuda-double/13"), "DSVD_DOUBLE_DRIVER": "12060"}
    done = svd("small", "--quiet", on=double, env=env)
    assert all(words in done.stderr for words in ("there is a GPU", "CUDA 13", "dsvd[gpu]"))


def test_libraries_that_take_more_than_their_allowance_are_planned_for(svd, double):
    env = {"DSVD_DOUBLE_KERNELS_ON_HOST": str(300 << 20)}
    refusal = svd("small", "--device", "gpu", "--memory", "700MB", on=double, env=env, expect=4).stderr
    assert int(re.search(r"The least that works is --memory (\d+)MB", refusal)[1]) > 600 + 128


def test_ranks_that_see_only_their_own_gpu_are_warned(dsvd, root, double, matrices, tmp_path):
    bound = [root / "bin/dsvd-ranks", "--fork", 2, "--", "bash", "-c", 'CUDA_VISIBLE_DEVICES=$DSVD_RANK "$@"', "-"]
    env = {**double.env, "SLURM_GPUS_PER_TASK": "1"}
    done = dsvd("svd", matrices("small"), "--k", 2, "--quiet", "--out", "result", launcher=bound, env=env, cwd=tmp_path)
    assert "--gpus-per-node" in done.stderr


def test_ranks_of_crays_launcher_solve_together(dsvd, double, matrices, tmp_path):
    both = ["bash", "-c", 'PMI_RANK=1 PMI_LOCAL_RANK=1 "$@" & PMI_RANK=0 PMI_LOCAL_RANK=0 "$@" && wait $!', "-"]
    env = {**double.env, "PMI_SIZE": "2", "PMI_LOCAL_SIZE": "2"}
    done = dsvd("svd", matrices("small"), "--k", 2, "--out", tmp_path / "result", launcher=both, env=env)
    assert done.stderr.count("using 2 GPUs") == 1


def test_two_ranks_on_one_gpu_are_exit_4(svd, double):
    done = svd("small", "--device", "gpu", on=double, ranks=2, env={"CUDA_VISIBLE_DEVICES": "2"}, expect=4)
    assert "two share a GPU" in done.stderr


@pytest.mark.parametrize(("fault", "words"), [("stall:9@1", "has stalled"), ("ecc:9@1", "The GPU failed")])
def test_a_transient_fault_is_exit_75(svd, double, fault, words):
    env = {"DSVD_DOUBLE_FAULT": fault}
    done = svd("small", "--device", "gpu", "--timeout", 6, on=double, ranks=2, env=env, expect=75)
    assert words in done.stderr
    assert done.summary is None


def test_a_rank_that_cannot_be_got_out_of_the_driver_ends_itself(svd, double):
    env = {"DSVD_DOUBLE_FAULT": "stall:9@1", "DSVD_DOUBLE_ABORT_FAILS": "1"}
    assert "has stalled" in svd("small", "--timeout", 6, on=double, ranks=2, env=env, expect=75).stderr


def test_a_rank_that_outlives_its_peer_exits_75_and_a_retry_resumes(svd, dsvd, double, matrices, tmp_path):
    """No launcher ends the survivor here, so it has to find out by itself."""
    options = ["--device", "gpu", "--method", "power", "--checkpoint", tmp_path / "saved", "--checkpoint-every", 0]
    both = ["bash", "-c", 'DSVD_RANK=1 "$@" & DSVD_RANK=0 "$@"', "-"]
    env = {**double.env, "DSVD_RANKS": "2", "DSVD_DOUBLE_FAULT": "die:150@1"}
    arguments = ["svd", matrices("small"), "--k", 4, "--out", tmp_path / "result", *options]
    assert "a peer has gone" in dsvd(*arguments, env=env, launcher=both, expect=75).stderr
    summary = svd("small", *options, on=double, ranks=2).summary
    assert summary["resumed_from_pass"] > 0
    assert summary["singular_values"] == pytest.approx([1, 0.5, 0.25, 0.125], rel=1e-6)
