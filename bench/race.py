"""dsvd and its peers on one case, in turn."""

import json
import os
import shutil
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from bench import check
from bench.measure import DSVD, MB, Measurement, evict, measure, summary
from bench.peers.settings import Peer
from bench.record import median, spread
from bench.workloads import Workload

#: A peer is stopped when it has taken so many times as long as the fastest peer that passed.
PATIENCE = 1.15
#: Until one has passed, a peer gets at least so many seconds.
LEAST_SECONDS = 25
#: Or so many times as long as dsvd took.
LEAST_RATIO = 10


@dataclass
class Entry:
    """The runs of one solver, or why it has no time."""

    name: str
    command: list[object] = field(default_factory=list)
    env: dict[str, str] = field(default_factory=dict)
    runs: list[Measurement] = field(default_factory=list)
    verdict: str = ""

    def __str__(self) -> str:
        return spread(self.runs) if self.runs else self.verdict


@dataclass
class Race:
    """`cage` starts a command under `memory`; such runs begin with a cold page cache."""

    workload: Workload
    k: int
    tol: float
    peers: Sequence[Peer]
    center: bool = False
    cage: Sequence[str] = ()
    memory: int | None = None
    device: str = "cpu"
    entries: list[Entry] = field(default_factory=list)
    ours: Entry = field(default_factory=lambda: Entry("dsvd"))
    checked: Entry = field(default_factory=lambda: Entry("dsvd run"))
    passes: int = 0
    limit: float = 0

    @property
    def out(self) -> Path:
        return self.workload.folder / "result"

    def run(self, repeats: int) -> None:
        """Every peer runs once. Then dsvd and the fastest of them take turns."""
        self.ours.command = self.dsvd("svd")
        self.ours.runs.append(self.time(self.ours))
        if not self.passes_check():
            sys.exit("dsvd misses the tolerance")
        self.passes = summary(self.out)["passes"]
        values = check.singular_values(self.out)
        self.checked.command = self.dsvd("run")
        self.checked.runs.append(self.time(self.checked))
        if not json.loads((self.out / "validation.json").read_text())["probe"]["conclusive"]:
            self.checked.verdict = "inconclusive"
        self.limit = max(LEAST_SECONDS, LEAST_RATIO * self.ours.runs[0].seconds)
        for peer in self.peers:
            entry = self.try_peer(peer)
            if entry.runs and check.misses_a_value(values, check.singular_values(self.out), self.tol):
                sys.exit(f"dsvd misses a value that {peer.name} found")
            if entry.runs and check.misses_a_value(check.singular_values(self.out), values, self.tol):
                entry.runs, entry.verdict = [], "misses a value"
            self.limit = min([self.limit, *(PATIENCE * run.seconds for run in entry.runs)])
            self.entries.append(entry)
            print(f"  {entry.name}: {entry}", file=sys.stderr, flush=True)
        fastest = self.fastest()
        for _ in range(repeats - 1):
            for entry in [self.ours, self.checked, *([fastest] if fastest else [])]:
                entry.runs.append(self.time(entry))
        for entry in (self.ours, self.checked):
            print(f"  {entry.name}: {entry}", file=sys.stderr, flush=True)

    def budget(self) -> list[str]:
        return ["--memory", f"{self.memory * 4 // 5 // MB}MB"] if self.memory else []

    def dsvd(self, command: str) -> list[object]:
        options = ["--k", self.k, "--tol", self.tol, *(["--center"] if self.center else []), *self.budget()]
        return [
            DSVD,
            command,
            self.workload.file,
            *options,
            "--device",
            self.device,
            "--formats",
            "npy",
            "--out",
            self.out,
        ]

    def passes_check(self) -> bool:
        return check.worst_residual(self.workload, self.out, self.tol, self.center) <= 1

    def try_peer(self, peer: Peer) -> Entry:
        entry = Entry(peer.name, env=peer.env)
        for settings in peer.ladder:
            entry.command = peer.command(
                self.workload, self.k, settings | ({"center": True} if self.center else {}), self.out
            )
            run = self.time(entry, self.limit)
            if run.stopped or run.exit_code != 0:
                entry.verdict = f"over {self.limit:.1f}" if run.stopped else "fails"
                break
            if self.passes_check():
                entry.runs.append(run)
                break
            entry.verdict = "misses tol"
        return entry

    def time(self, entry: Entry, limit: float | None = None) -> Measurement:
        shutil.rmtree(self.out, ignore_errors=True)
        self.out.mkdir()
        self.cool()
        return measure([*self.cage, *entry.command], limit=limit, check=limit is None, env=entry.env)

    def cool(self) -> None:
        os.sync()
        if self.cage:
            evict(self.workload.file)

    def fastest(self) -> Entry | None:
        return min((entry for entry in self.entries if entry.runs), key=lambda entry: median(entry.runs), default=None)

    def ratio(self, ours: Entry) -> float:
        """The fastest peer's time over ours. Where no peer finished, it is a lower bound."""
        fastest = self.fastest()
        return (median(fastest.runs) if fastest else self.limit) / median(ours.runs)
