"""The tables of docs/parameters.md. After a change of the schema, run this file to write them again."""

import json
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGE = ROOT / "docs" / "parameters.md"
MARK = "<!-- From here on written by tests/pipeline/parameters_page.py from nextflow_schema.json. -->\n"
GROUPS = json.loads((ROOT / "nextflow_schema.json").read_text())["$defs"].values()
RULES = {name: rule for group in GROUPS for name, rule in group["properties"].items()}


def row(name, rule):
    usage = f"--{name} {rule.get('placeholder', '')}".strip()
    choices = f" One of: {', '.join(rule['enum'])}." if "enum" in rule else ""
    default = f" Default: {rule['default']}." if rule.get("default") else ""
    return f"| `{usage}` | {rule['description']}{choices}{default} |\n"


def page():
    text = PAGE.read_text().partition(MARK)[0] + MARK
    for group in GROUPS:
        text += f"\n## {group['title']}\n\n| Parameter | Meaning |\n|---|---|\n"
        text += "".join(row(name, rule) for name, rule in group["properties"].items())
    return text


if __name__ == "__main__":
    PAGE.write_text(page())
