"""The tables of a benchmark: printed, and with --record written into docs/performance.md."""

import argparse
import os
import re
import statistics
from collections.abc import Iterable, Sequence
from pathlib import Path

from bench.measure import GB, ROOT, Measurement

PAGE = ROOT / "docs" / "performance.md"


def parser(name: str, description: str | None) -> argparse.ArgumentParser:
    options = argparse.ArgumentParser(prog=f"bench/run {name}", description=description)
    options.add_argument("--folder", type=Path, help="where the matrices go; default: the temporary folder")
    options.add_argument("--record", action="store_true", help="rewrite the tables in docs/performance.md")
    return options


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def median(runs: Sequence[Measurement]) -> float:
    return statistics.median(run.seconds for run in runs)


def spread(runs: Sequence[Measurement]) -> str:
    times = [run.seconds for run in runs]
    return f"{median(runs):.2f}" + (f" ({min(times):.2f}–{max(times):.2f})" if len(times) > 1 else "")


def hardware() -> str:
    cpu = Path("/proc/cpuinfo").read_text()
    fields = dict(re.findall(r"^(model name|cpu family|flags)\s*: (.*)$", cpu, re.MULTILINE))
    vectors = next((name for name in ("avx512f", "avx2") if name in fields.get("flags", "").split()), "no AVX2")
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / GB
    name = f"{fields.get('model name', 'an unnamed CPU')}, family {fields.get('cpu family', 'unknown')}"
    return f"{len(os.sched_getaffinity(0))} cores of {name} ({vectors}), {memory:.0f} GB"


def publish(name: str, text: str, record: bool) -> None:
    """The page has a pair of comments for each name, and the text goes between them."""
    print(f"\n{text}", flush=True)
    if record:
        begin, end = f"<!-- {name} -->\n", f"\n<!-- /{name} -->"
        before, rest = PAGE.read_text().split(begin)
        staged = PAGE.with_suffix(".new")
        staged.write_text(before + begin + text + end + rest.split(end)[1])
        staged.replace(PAGE)
