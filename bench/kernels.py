"""The machine's limits, and each kernel's share of the limit that binds it, by JMH."""

import argparse
import json
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from bench import record
from bench.measure import ROOT

TARGET = ROOT / "java/compute/target"
# What a benchmark counts: the benchmark that measures its limit, and the unit of a billion a second.
LIMITS = {"bytes": ("memory", "GB/s"), "flops": ("gemm", "GFLOP/s"), "visits": ("cache", "G visits/s")}


def parse() -> argparse.Namespace:
    parser = record.parser("kernels", __doc__)
    parser.add_argument("--threads", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument("--precision", choices=["float32", "float64"], default="float32")
    parser.add_argument("--workloads", default="dense,zipf,flat", help="any of dense, narrow, wide, zipf and flat")
    parser.add_argument("--columns", default="8", help="the block widths, such as 4,8,32")
    parser.add_argument("--scale", default="1", help="factors on the rows of the workloads, such as 0.1,1")
    parser.add_argument("--lean", default="false", help="false, true or both: with one Z for all threads")
    parser.add_argument("--kernels", choices=["auto", "java", "sse2", "avx2", "avx512", "neon"], default="auto")
    parser.add_argument("--seconds", type=int, default=3, help="of measurement for each benchmark")
    return parser.parse_args()


def with_java(*command: str | Path, env: dict[str, str] | None = None) -> None:
    """Runs a command with JDK 25 first on the path."""
    script = 'source bin/lib/java.sh; find_java; PATH=$JAVA_HOME/bin:$PATH exec "$@" >&2'
    subprocess.run(["bash", "-c", script, "bash", *command], cwd=ROOT, env=env, check=True)


def measure(options: argparse.Namespace) -> list[dict[str, Any]]:
    with_java("mvn", "-B", "-q", "-f", "java/pom.xml", "-Pjmh", "-pl", "compute", "-am", "test-compile")
    env = {name: value for name, value in os.environ.items() if not name.startswith("OPENBLAS_")}
    env["OPENBLAS_NUM_THREADS"] = "1"
    flags = ["@bin/lib/jvm.options", f"-Ddsvd.kernels={options.kernels}"]
    if options.kernels == "avx2":
        env["OPENBLAS_CORETYPE"] = "Haswell"
    parameters = {name: getattr(options, name) for name in ("threads", "columns", "scale", "lean")}
    parameters |= {"precision": options.precision.upper(), "workload": options.workloads}
    classpath = f"{TARGET}/jmh/classes:{TARGET}/classes:{(TARGET / 'jmh/classpath').read_text()}"
    with tempfile.TemporaryDirectory(dir=options.folder) as folder:
        results = Path(folder) / "results.json"
        jmh = f"-f 1 -wi 2 -w 1 -i {options.seconds} -r 1 -foe true -v SILENT -rf json".split()
        jmh += [word for name, value in parameters.items() for word in ("-p", f"{name}={value}")]
        with_java("java", *flags, "-cp", classpath, "org.openjdk.jmh.Main", *jmh, "-rff", results, env=env)
        return list(json.loads(results.read_text()))


def main() -> None:
    options = parse()
    runs = measure(options)
    for run in runs:
        run["name"] = run["benchmark"].rpartition(".")[2]
        run["rates"] = {count: run["secondaryMetrics"][count]["score"] for count in LIMITS}
    limits = {count: run["rates"][count] for run in runs for count in LIMITS if run["name"] == LIMITS[count][0]}

    rates = [(name, f"{limits[count] / 1e9:.1f} {unit}") for count, (name, unit) in LIMITS.items()]
    kernels = [row(run, limits) for run in runs if "columns" in run["params"]]
    parts = [
        f"{record.hardware()}; {options.threads} threads, {options.precision}, {options.kernels} kernels.",
        record.table(["Limit", "Rate"], rates),
        record.table(["Kernel", "Columns", "ms a call", "Binding limit", "Share of it"], kernels),
    ]
    record.publish("kernels", "\n\n".join(parts), options.record)


def row(run: dict[str, Any], limits: dict[str, float]) -> list[str]:
    shares = {count: run["rates"][count] / limits[count] for count in LIMITS}
    binding = max(shares, key=shares.__getitem__)
    name = run["name"]
    if "workload" in run["params"]:
        name += " over {workload} × {scale}".format_map(run["params"])
        name += ", lean" if run["params"]["lean"] == "true" else ""
    milliseconds = 1e3 / run["primaryMetric"]["score"]
    return [name, run["params"]["columns"], f"{milliseconds:.1f}", LIMITS[binding][0], f"{shares[binding]:.0%}"]


if __name__ == "__main__":
    main()
