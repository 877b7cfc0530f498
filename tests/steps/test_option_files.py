"""What follows from the declarations of the options."""

import re

import option_files
import pytest
from option_files import ROOT, WRITERS


@pytest.mark.long
@pytest.mark.parametrize("name", WRITERS)
def test_each_file_is_up_to_date(name):
    text = (ROOT / name).read_text()
    assert text == WRITERS[name](text), "run tests/option_files.py"


def test_the_help_has_its_options_under_headings():
    page = (ROOT / "docs/commands.md").read_text()
    headings = re.findall(r"^(\w+):$", page.partition("## run")[2].partition("\n## ")[0], re.MULTILINE)
    assert headings == ["Examples", "Result", "Reading", "Transforms", "Resources", "Experiments"]


def test_a_new_option_needs_no_hand_in_the_pipeline_or_in_python(monkeypatch):
    commands = option_files.declared()
    trim = commands["svd"]["maf"] | {"name": "trim-share", "text": "Trim F, as --keep-rows would."}
    monkeypatch.setattr(option_files, "declared", lambda: commands | {"svd": commands["svd"] | {"trim_share": trim}})
    assert option_files.schema()["$defs"]["transforms"]["properties"]["trim_share"] == {
        "type": "number",
        "description": "Trim F, as `--keep_rows` would.",
        "placeholder": "F",
        "minimum": 0,
        "maximum": 0.5,
        "commands": ["svd"],
    }
    for name, line in {
        "nextflow.config": "    trim_share = null\n",
        "python/dsvd/_options.py": "    trim_share: float | None\n",
        "docs/parameters.md": "| `--trim_share F` |",
    }.items():
        assert line in WRITERS[name]((ROOT / name).read_text())
