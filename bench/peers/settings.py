"""The peers, and the settings that each is tried with."""

import json
import math
import os
import subprocess
import sys
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

from bench.measure import MPIRUN
from bench.workloads import Workload

HERE = Path(__file__).parent
SYSTEM_PYTHON = "/usr/bin/python3"


@dataclass(frozen=True)
class Peer:
    """`ladder` goes from the fastest settings to the most careful. The first that passes the checker counts."""

    name: str
    solver: str
    ladder: list[dict[str, Any]]
    env: dict[str, str] = field(default_factory=dict)

    def command(self, workload: Workload, k: int, settings: dict[str, Any], out: Path) -> list[object]:
        if self.solver == "slepc":
            ranks = len(os.sched_getaffinity(0))
            text = json.dumps({**settings, "storage": "dense" if workload.dense else "aij"})
            return [*MPIRUN, "-n", ranks, SYSTEM_PYTHON, HERE / "slepc.py", workload.petsc, k, text, out]
        return [sys.executable, HERE / "solve.py", self.solver, workload.file, k, json.dumps(settings), out]


def slepc_environment() -> dict[str, str]:
    """Debian keeps the modules beside each build of the libraries. Each rank has one core."""
    modules = sorted(Path("/usr/lib").glob("*cdir/*/*-real/lib/python3/dist-packages"))
    return {"OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": os.pathsep.join(map(str, modules))}


def scipy_peers(k: int, tol: float) -> list[Peer]:
    # svds squares the tolerance that it gives to ARPACK. PROPACK tests the error of a value, not its residual.
    arpack = [{"solver": "arpack", "tol": math.sqrt(tol * share)} for share in (0.9, 0.01)]
    propack = [{"solver": "propack", "tol": asked, "maxiter": 40 * k + 200} for asked in (tol, tol * tol, 0)]
    return [Peer("SciPy ARPACK", "svds", arpack), Peer("SciPy PROPACK", "svds", propack)]


def sketches(k: int, tol: float) -> list[tuple[int, int]]:
    """Oversampling and iterations. A wide sketch gets to a tight tolerance sooner than many iterations do."""
    digits = -math.log10(tol)
    return [(max(2 * k, 16), round(times * digits)) for times in (1.75, 2.5, 5)]


def in_memory(k: int, tol: float, dense: bool) -> list[Peer]:
    sketch = [{"n_oversamples": more, "n_iter": steps} for more, steps in sketches(k, tol)]
    primme = [{"tol": tol * share, "method": "primme_svds_normalequations"} for share in (0.9, 0.5, 0.1)]
    cross = [{"type": "cross", "tol": tol * share} for share in (0.9, 0.01)]
    return [
        *scipy_peers(k, tol),
        Peer("SLEPc", "slepc", cross, slepc_environment()),
        Peer("PRIMME", "primme", primme),
        Peer("scikit-learn", "randomized", sketch),
        *([Peer("NumPy Gram", "gram", [{}])] if dense else []),
    ]


def out_of_core(k: int, tol: float) -> list[Peer]:
    sketch = [{"n_oversamples": more, "n_power_iter": steps} for more, steps in sketches(k, tol)]
    return [*scipy_peers(k, tol), Peer("Dask", "dask", sketch)]


def versions() -> str:
    script = "import slepc4py; print(slepc4py.__version__)"
    found = subprocess.run([SYSTEM_PYTHON, "-c", script], env=slepc_environment(), capture_output=True, text=True)
    names = {"SciPy": "scipy", "NumPy": "numpy", "scikit-learn": "scikit-learn", "PRIMME": "primme", "Dask": "dask"}
    return ", ".join(
        [*(f"{name} {version(package)}" for name, package in names.items()), f"SLEPc {found.stdout.strip()}"]
    )
