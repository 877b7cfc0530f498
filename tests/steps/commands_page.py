"""docs/commands.md. After a change of an option, run this file to write it again."""

import functools
import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGE = ROOT / "docs" / "commands.md"
MARK = "<!-- From here on written by tests/steps/commands_page.py from the commands' --help. -->\n"


def help_of(*command):
    return subprocess.check_output([ROOT / "bin" / "dsvd", *command, "--help"], text=True).strip()


@functools.cache
def page():
    """A group of options that an earlier command has too is not repeated."""
    usage = help_of()
    text = f"{PAGE.read_text().partition(MARK)[0]}{MARK}\n```text\n{usage}\n```\n"
    first_with = {}
    for command in re.findall(r"^  ([a-z-]+)  +\S", usage, re.MULTILINE):
        if command != "build":
            parts = []
            for part in help_of(command).split("\n\n"):
                first = first_with.setdefault(" ".join(part.split()), command)
                title, _, options = part.partition("\n")
                parts.append(f"{title} as for {first}" if first != command and options.count(" --") > 5 else part)
            text += f"\n## {command}\n\n```text\n" + "\n\n".join(parts) + "\n```\n"
    return text


if __name__ == "__main__":
    PAGE.write_text(page())
