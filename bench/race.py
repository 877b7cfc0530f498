"""dsvd and its peers on one case, in turn."""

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
    target: float
    from_file: bool = False
    cage: Sequence[str] = ()
    memory: int | None = None
    entries: list[Entry] = field(default_factory=list)
    ours: Entry = field(default_factory=lambda: Entry("dsvd"))
    passes: int = 0
    limit: float = 0

    @property
    def out(self) -> Path:
        return self.workload.folder / "result"

    def run(self, repeats: int) -> None:
        """Every peer runs once. Then dsvd and the fastest of them take turns."""
        source = self.workload.file if self.from_file else self.workload.shards
        self.ours.command = [
            DSVD,
            "svd",
            source,
            "--k",
            self.k,
            "--tol",
            self.tol,
            "--formats",
            "npy",
            "--out",
            self.out,
        ]
        self.ours.command += ["--memory", f"{self.memory * 4 // 5 // MB}MB"] if self.memory else []
        self.ours.runs.append(self.time(self.ours))
        if self.ours.runs[0].exit_code != 0 or check.worst_residual(self.workload, self.out, self.tol) > 1:
            sys.exit("dsvd misses the tolerance")
        self.passes = summary(self.out)["passes"]
        values = check.singular_values(self.out)
        self.limit = max(LEAST_SECONDS, 1.5 * self.target * self.ours.runs[0].seconds)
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
            for entry in [self.ours, fastest] if fastest else [self.ours]:
                entry.runs.append(self.time(entry))
        print(f"  dsvd: {self.ours}", file=sys.stderr, flush=True)

    def try_peer(self, peer: Peer) -> Entry:
        entry = Entry(peer.name, env=peer.env)
        for settings in peer.ladder:
            entry.command = peer.command(self.workload, self.k, settings, self.out)
            run = self.time(entry, self.limit)
            if run.stopped or run.exit_code != 0:
                entry.verdict = f"over {self.limit:.1f}" if run.stopped else "fails"
                break
            if check.worst_residual(self.workload, self.out, self.tol) <= 1:
                entry.runs.append(run)
                break
            entry.verdict = "misses tol"
        return entry

    def time(self, entry: Entry, limit: float | None = None) -> Measurement:
        shutil.rmtree(self.out, ignore_errors=True)
        self.out.mkdir()
        os.sync()
        if self.cage:
            evict(self.workload.file)
            evict(self.workload.shards)
        return measure([*self.cage, *entry.command], limit=limit, check=limit is None, env=entry.env)

    def fastest(self) -> Entry | None:
        return min((entry for entry in self.entries if entry.runs), key=lambda entry: median(entry.runs), default=None)

    def ratio(self) -> float:
        """The fastest peer's time over ours. Where no peer finished, it is a lower bound."""
        fastest = self.fastest()
        return (median(fastest.runs) if fastest else self.limit) / median(self.ours.runs)
