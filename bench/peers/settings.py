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
        arguments = [workload.file, k, json.dumps(settings), out]
        if self.solver == "slepc":
            return [*MPIRUN, "-n", len(os.sched_getaffinity(0)), SYSTEM_PYTHON, HERE / "slepc.py", *arguments]
        if self.solver in ("cupy", "torch"):
            return [sys.executable, "-m", "bench.peers.on_gpu", self.solver, *arguments]
        return [sys.executable, HERE / "solve.py", self.solver, *arguments]


def slepc_environment() -> dict[str, str]:
    """Debian keeps the modules beside each build of the libraries. Each rank has one core."""
    modules = sorted(Path("/usr/lib").glob("*cdir/*/*-real/lib/python3/dist-packages"))
    return {"OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": os.pathsep.join(map(str, modules))}


def peers(k: int, tol: float) -> dict[str, Peer]:
    # svds squares the tolerance that it gives to ARPACK. PROPACK tests the error of a value, not its residual.
    arpack = [{"solver": "arpack", "tol": math.sqrt(tol * share)} for share in (0.9, 0.01)]
    propack = [{"solver": "propack", "tol": asked, "maxiter": 40 * k + 200} for asked in (tol, tol * tol, 0)]
    cross = [{"type": "cross", "tol": tol * share} for share in (0.9, 0.01)]
    primme = [{"tol": tol * share, "method": "primme_svds_normalequations"} for share in (0.9, 0.5, 0.1)]
    # A wide sketch gets to a tight tolerance sooner than many iterations do.
    sketch, steps = {"n_oversamples": max(2 * k, 16)}, [round(-times * math.log10(tol)) for times in (1.75, 2.5, 5)]
    # Two pools of spinning threads would share the cores, so NumPy's is off beside MKL's.
    mkl = {"MKL_RT": str(next(Path(sys.prefix, "lib").glob("libmkl_rt.so*"), "")), "OPENBLAS_NUM_THREADS": "1"}
    return {
        "arpack": Peer("ARPACK", "svds", arpack),
        "mkl": Peer("ARPACK on MKL", "svds", [{**settings, "mkl": True} for settings in arpack], mkl),
        "propack": Peer("PROPACK", "svds", propack),
        "slepc": Peer("SLEPc", "slepc", cross, slepc_environment()),
        "primme": Peer("PRIMME", "primme", primme),
        "gram": Peer("chunked Gram", "gram", [{}]),
        "covariance": Peer("`covariance_eigh`", "covariance", [{}]),
        "randomized": Peer("`randomized_svd`", "randomized", [{**sketch, "n_iter": count} for count in steps]),
        "dask": Peer("Dask", "dask", [{**sketch, "n_power_iter": count} for count in steps]),
    }


def gpu_peers(k: int, tol: float) -> list[Peer]:
    steps = [round(-times * math.log10(tol)) for times in (1.75, 2.5, 5)]
    return [
        Peer("CuPy", "cupy", [{"tol": asked} for asked in (tol, tol * tol, 0)]),
        Peer("PyTorch", "torch", [{"q": k + max(2 * k, 16), "niter": count} for count in steps]),
    ]


def versions() -> str:
    script = "import slepc4py; print(slepc4py.__version__)"
    found = subprocess.run([SYSTEM_PYTHON, "-c", script], env=slepc_environment(), capture_output=True, text=True)
    names = ("SciPy", "NumPy", "scikit-learn", "MKL", "PRIMME", "Dask")
    return ", ".join([*(f"{name} {version(name)}" for name in names), f"SLEPc {found.stdout.strip()}"])
