"""The schema against the help and the steps; and the refusal of bad parameters."""

import json
import re
import subprocess
import zipfile

import pytest
from nextflow import DATA, Nextflow
from option_files import SCHEMA, rules_of

RULES = rules_of(json.loads(SCHEMA.read_text()))
# The pipeline sets these itself.
WIRING = {"search", "help", "version", "quiet", "out", "shard", "memory", "threads", "ranks", "checkpoint"}


def flags_of(dsvd, command):
    listed = re.findall(r"^ {2,6}(?:-\w, )?--([a-z0-9-]+)", dsvd(command, "--help").stdout, re.MULTILINE)
    return {flag.replace("-", "_") for flag in listed}


@pytest.mark.parametrize("command", ["partition", "generate", "svd", "project"])
def test_the_steps_take_the_parameters_that_they_are_sent_and_have_no_other(dsvd, command):
    flags = flags_of(dsvd, command)
    assert {name for name, rule in RULES.items() if command in rule.get("commands", [])} <= flags
    assert flags - WIRING <= set(RULES)


@pytest.fixture(scope="module")
def helped(tmp_path_factory):
    """--help with a configuration that holds a secret. The JVM logs where each class comes from."""
    nextflow = Nextflow(tmp_path_factory.mktemp("help"), {"NXF_OPTS": "-Xlog:class+load:file=loaded"})
    return nextflow("--help", config="aws.secretKey = 'sesame'"), (nextflow.folder / "loaded").read_text()


def test_help_lists_every_parameter_and_starts_no_task(helped):
    run, _ = helped
    assert set(re.findall(r"^  --(\w+)", run.output, re.MULTILINE)) == set(RULES)
    assert run.tasks == []


def test_nfw_keeps_the_compiled_scripts_of_the_pipeline_but_none_of_the_user(helped, root):
    _, loaded = helped
    kept = dict(re.findall(r" (\w+) source: file:.*/nextflow/scripts/(.*)", loaded))
    assert sum(name.startswith("Script_") for name in kept) == 1 + len(list((root / "modules").rglob("*.nf")))
    assert any(name.startswith("_nf_config") for name in kept) and "_nf_included_config" in kept
    for jar in (root / ".build/nextflow/scripts").glob("*.jar"):
        with zipfile.ZipFile(jar) as classes:
            assert not any(b"sesame" in classes.read(name) for name in classes.namelist())


@pytest.mark.parametrize("parser", ["v1", "v2"])
def test_misspelt_and_bad_parameters_are_all_named_before_any_task(tmp_path, parser):
    arguments = ["--inptu", "a.mtx", "--k", 0, "--tol", "tiny", "--method", "qr", "--memory", "lots", "--center", "yes"]
    arguments += ["--streams", 65]
    run = Nextflow(tmp_path, {"NXF_SYNTAX_PARSER": parser})(*arguments, "--max-passes", 9, "--seed", ok=False)
    for message in [
        "--inptu is not a parameter. Did you mean --input?",
        '--k is "0" but must be a whole number',
        '--tol is "tiny" but must be a number',
        '--method is "qr" but must be one of auto,',
        '--memory is "lots" but must be a size',
        '--center is "yes" but must be true or false',
        '--streams is "65" but must be at most 64',
        "Did you mean --max_passes?",
        "--seed needs a value",
    ]:
        assert message in run.output
    assert run.tasks == []


@pytest.mark.parametrize(
    ("arguments", "messages"),
    [
        (["--input", "absent.mtx", "--k", 2], ["absent.mtx does not exist"]),
        (["--input", DATA / "dense.npy", "--nodes", 2], ["--k is required", "needs -profile slurm"]),
        (["--input", DATA / "dense.npy", "--k", 2, "--rows", 5], ["--rows does not apply"]),
        (["--kind", "dense", "--rows", "time", "--cols", 3, "--k", 2], ["--kind needs --rows, as a number"]),
    ],
)
def test_parameters_that_cannot_work_together_are_refused(tmp_path, arguments, messages):
    run = Nextflow(tmp_path, {"NXF_SYNTAX_PARSER": "v2"})(*arguments, ok=False)
    for message in messages:
        assert message in run.output
    assert run.tasks == []


def test_no_call_is_one_that_nextflow_26_04_deprecates_and_one_function_alone_uses_the_session(root):
    text = "".join(file.read_text() for file in [root / "main.nf", *(root / "modules").rglob("*.nf")])
    deprecated = "listFiles|branch|buffer|collate|concat|distinct|dump|groupTuple|merge|multiMap|set|tap|split[A-Z]\\w+"
    assert re.findall(rf"\.({deprecated}) ?[({{]", text) == []
    assert text.count("workflow.session") == 1


def test_nextflow_lint_finds_nothing(root):
    subprocess.run([root / "nfw", "lint", "main.nf", "nextflow.config", "modules", "conf"], cwd=root, check=True)
