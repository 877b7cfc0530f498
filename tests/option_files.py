"""The files that follow from the options as Java declares them. Run this to write them again."""

import functools
import json
import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SCHEMA = ROOT / "nextflow_schema.json"
MARK = "<!-- From here on written by tests/option_files.py. -->\n"

# The pipeline gives these to the steps itself, or gives them another meaning. Their entries are written by hand.
PIPELINE_OWN = {"search", "checkpoint", "ranks", "rows", "k"}
PIPELINE_COMMANDS = ("partition", "svd", "project", "generate")
GROUP_OF_TOPIC = {"READING": "reading", "TRANSFORMS": "transforms", "RESOURCES": "resources"}
JSON_TYPES = {"Switch": "boolean", "Whole": "integer", "Real": "number"}
BOUNDS = ("minimum", "exclusiveMinimum", "maximum", "exclusiveMaximum")

PYTHON_TYPES = {
    "Whole": "int",
    "Real": "float",
    "Text": "str",
    "Items": "str | Sequence[str]",
    "Size": "str | int",
    "Folder": "PathLike",
}
# The package turns these into text or into files.
RICHER_TYPES = {
    **dict.fromkeys(("label_columns", "columns"), "str | int | Sequence[str | int]"),
    **dict.fromkeys(("keep_rows", "keep_columns", "column_weights", "covariates"), "PathLike | ArrayLike"),
    "header": 'bool | Literal["yes", "no"]',
    "max_share": "str | Sequence[str] | Mapping[str, float]",
    "select": "str | Mapping[str, object]",
}


def dsvd(*arguments):
    return subprocess.check_output([ROOT / "bin" / "dsvd", *arguments], text=True).strip()


@functools.cache
def declared():
    """The options of each command, by their names as parameters and keywords."""
    commands = json.loads(dsvd("completion", "--flags"))
    return {command: {flag["name"].replace("-", "_"): flag for flag in flags} for command, flags in commands.items()}


def rule_of(flag, size):
    """The JSON Schema of an option's values. `size` is that of Nextflow's sizes."""
    kind, choices = flag["kind"], flag["choices"]
    if kind == "Switch":
        return {"default": False}
    rule = {"placeholder": "LIST" if kind == "Items" and flag["label"].isalpha() else flag["label"]}
    bounds = {key: flag[key] for key in BOUNDS if abs(flag.get(key, 2**62)) < 2**62}
    rule |= {key: int(bound) if bound == int(bound) else bound for key, bound in bounds.items()}
    if kind == "Choice":
        rule["enum"] = choices
    elif choices:
        item = f"({'|'.join(choices)})"
        rule |= {"pattern": f"^{item}(,{item})*$", "expected": f"a list of {', '.join(choices)}, with commas between"}
    elif "pattern" in flag:
        rule |= {"pattern": f"^({flag['pattern']})$", "expected": flag["expected"]}
    elif kind == "Size":
        rule |= {key: size[key] for key in ("pattern", "expected")}
    elif kind == "Folder":
        rule["format"] = "directory-path"
    return rule


def description_of(flags):
    """Only `generate` may have a text of its own for a name."""
    text, *others = dict.fromkeys(flag["text"] for flag in flags)
    text += "".join(f" With --kind: {other[0].lower()}{other[1:]}" for other in others)
    if flags[0]["kind"] == "Items" and flags[0]["choices"]:
        text += f" Any of: {', '.join(flags[0]['choices'])}."
    # The flags of plink2 stay as they are.
    return re.sub(r"(?<!plink2 )--([a-z-]+)", lambda found: f"`--{found[1].replace('-', '_')}`", text)


def schema():
    """An option keeps its group, its `commands` and its `note`. A new one goes to every command that takes it."""
    whole = json.loads(SCHEMA.read_text())
    groups = {name: group["properties"] for name, group in whole["$defs"].items()}
    takers = {}
    for command in PIPELINE_COMMANDS:
        for name, flag in declared()[command].items():
            takers.setdefault(name, {})[command] = flag
    for name in (name for name in takers if name not in PIPELINE_OWN):
        first, *_ = flags = list(takers[name].values())
        usual = groups[GROUP_OF_TOPIC.get(first["topic"], "solving")]
        group = next((group for group in groups.values() if name in group), usual)
        commands = [command for command in takers[name] if command != "svd" or "partition" not in takers[name]]
        kept = {key: value for key, value in group.get(name, {}).items() if key in ("note", "commands")}
        head = {"type": JSON_TYPES.get(first["kind"], "string"), "description": description_of(flags)}
        group[name] = head | rule_of(first, groups["resources"]["memory"]) | {"commands": commands} | kept
    whole["allOf"] = [{"$ref": f"#/$defs/{name}"} for name in groups]
    return whole


def rules_of(whole):
    return {name: rule for group in whole["$defs"].values() for name, rule in group["properties"].items()}


def schema_text(whole):
    text = json.dumps(whole, indent=2, ensure_ascii=False)
    return re.sub(r'\[\n( *".*",?\n)+ *\]', lambda found: json.dumps(json.loads(found[0])), text) + "\n"


def config_text(whole, earlier):
    groups = [
        "".join(f"    {name} = {json.dumps(rule.get('default'))}\n" for name, rule in group["properties"].items())
        for group in whole["$defs"].values()
    ]
    block = "\n".join(groups).replace('"', "'")
    return re.sub(r"(?ms)(?<=^params \{\n).*?(?=^\})", lambda _: block, earlier, count=1)


def keyword(name, flag):
    if flag["kind"] == "Switch":
        return f"    {name}: bool\n"
    kind = RICHER_TYPES.get(name) or PYTHON_TYPES.get(flag["kind"]) or f"Literal{json.dumps(flag['choices'])}"
    return f"    {name}: {kind} | None\n"


def keywords_text(earlier):
    """Fills each class from its line of mark to its end."""
    reading, solving, projecting = (declared()[command] for command in ("partition", "svd", "project"))
    shared = {name: flag for name, flag in projecting.items() if name in solving and name not in reading}
    blocks = iter(
        [
            reading,
            shared,
            {name: flag for name, flag in projecting.items() if name not in solving},
            {name: flag for name, flag in solving.items() if name not in projecting and name != "k"},
        ]
    )
    return re.sub(
        r"(    # Written by .*\n)(    \w+: .*\n)*",
        lambda found: found[1] + "".join(keyword(name, flag) for name, flag in next(blocks).items()),
        earlier,
    )


def parameter_row(name, rule):
    usage = f"--{name} {rule.get('placeholder', '')}".strip()
    choices = f" One of: {', '.join(rule['enum'])}." if "enum" in rule else ""
    default = f" Default: {rule['default']}." if rule.get("default") else ""
    note = f" {rule['note']}" if "note" in rule else ""
    return f"| `{usage}` | {rule['description']}{choices}{default}{note} |\n"


def parameters_page(whole, earlier):
    text = earlier.partition(MARK)[0] + MARK
    for group in whole["$defs"].values():
        text += f"\n## {group['title']}\n\n| Parameter | Meaning |\n|---|---|\n"
        text += "".join(parameter_row(name, rule) for name, rule in group["properties"].items())
    return text


def commands_page(earlier):
    """A group of options that an earlier command has too is not repeated."""
    usage = dsvd("--help")
    text = f"{earlier.partition(MARK)[0]}{MARK}\n```text\n{usage}\n```\n"
    first_with = {}
    for command in re.findall(r"^  ([a-z-]+)  +\S", usage, re.MULTILINE):
        if command != "build":
            parts = []
            for part in dsvd(command, "--help").split("\n\n"):
                first = first_with.setdefault(" ".join(part.split()), command)
                title, _, options = part.partition("\n")
                parts.append(f"{title} as for {first}" if first != command and options.count(" --") > 5 else part)
            text += f"\n## {command}\n\n```text\n" + "\n\n".join(parts) + "\n```\n"
    return text


# Each takes the file's text, of which it keeps what is written by hand.
WRITERS = {
    "nextflow_schema.json": lambda _: schema_text(schema()),
    "nextflow.config": lambda earlier: config_text(schema(), earlier),
    "python/dsvd/_options.py": keywords_text,
    "docs/parameters.md": lambda earlier: parameters_page(schema(), earlier),
    "docs/commands.md": commands_page,
}

if __name__ == "__main__":
    for name, write in WRITERS.items():
        (ROOT / name).write_text(write((ROOT / name).read_text()))
