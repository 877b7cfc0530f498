"""The paper's problems for one node, and a matrix of more than 2^31 non-zeros. Each is deleted before the next."""

import json
import sys
import tempfile
from pathlib import Path

from bench import record
from bench.measure import GB, MB, dsvd, summary

#: A title, the budget in GB, the options of generate, and those of svd.
CASES = {
    "dense": ("dense 262,144 × 32,768, planted", 4, "--kind planted --rows 262144 --cols 32768", "--k 32"),
    "sparse": (
        "sparse 33,554,432², density 1e-6",
        8,
        "--kind sparse --rows 33554432 --cols 33554432 --density 1e-6",
        "--k 2 --method power --iterations 3",
    ),
    "many": (
        "sparse 2,200,000 × 20,000, planted",
        4,
        "--kind planted --rows 2200000 --cols 20000 --density 0.05",
        "--k 8",
    ),
}


def solve(name: str, folder: Path) -> tuple[str, bool]:
    title, budget, matrix, method = CASES[name]
    shards, result, memory = folder / "shards", folder / "result", ("--memory", f"{budget}GB")
    dsvd("generate", *matrix.split(), "--precision", "float32", "--out", shards, *memory)
    run = dsvd("svd", shards, *method.split(), "--formats", "npy", "--out", result, *memory)
    found = summary(result)
    text = (
        f"- **{title}**: {found['nnz']:,} non-zeros in {found['plan']['matrix_bytes'] / GB:.1f} GiB, with"
        f" `{method} --memory {budget}GB`. {found['stop_reason']} {found['passes']} passes, {run.seconds:.0f} s,"
        f" peak {run.peak_bytes // MB} MB."
    )
    planted = json.loads((shards / "manifest.json").read_text())["origin"].get("planted_spectrum")
    error = (
        max(abs(value / true - 1) for value, true in zip(found["singular_values"], planted, strict=False))
        if planted
        else 0
    )
    text += f" The values are within {error:.0e} of the planted ones." if planted else ""
    return text, run.peak_bytes <= budget * GB and error <= found["tol"]


def main() -> int:
    parser = record.parser("large", __doc__)
    parser.add_argument("--only", choices=CASES)
    arguments = parser.parse_args()
    met = True
    for name in [arguments.only] if arguments.only else CASES:
        with tempfile.TemporaryDirectory(dir=arguments.folder) as folder:
            text, good = solve(name, Path(folder))
        record.publish(f"large-{name}", text, arguments.record)
        met &= good
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
