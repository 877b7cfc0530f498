"""What crosses the bus and when, from the double's own trace of a Lanczos run that does not fit on the device."""

import json
import re
from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest

COMPUTE = 0
MB = 1 << 20


def read_trace(folder):
    (file,) = folder.glob("*.trace")
    events = []
    for line in file.read_text().splitlines():
        name, *pairs = line.split()
        fields = {key: [int(n) for n in text.split(",")] for key, text in (pair.split("=") for pair in pairs)}
        after = fields.pop("after", None)
        events.append(SimpleNamespace(name=name, after=after, **{key: only for key, (only,) in fields.items()}))
    return events


def is_batch(event):
    return event.name == "upload" and event.stream != COMPUTE


@pytest.mark.parametrize(
    ("matrix", "source", "order"), [("dense", "host", 0), ("sparse", "host", 7), ("dense", "disk", 3)]
)
def test_batches_cross_once_a_pass_and_ahead_of_the_arithmetic(svd, double, tmp_path, matrix, source, order):
    options = ["--device", "gpu", "--method", "lanczos", "--streams", 3, "--device-memory", "30MB"]
    memory = "2GB"
    if source == "disk":
        refusal = svd(matrix, *options, "--memory", "1MB", on=double, expect=4).stderr
        memory = f"{int(re.search(r'--memory (.*)MB', refusal)[1]) + 8}MB"
    env = {"DSVD_DOUBLE_TRACE": str(tmp_path), "DSVD_DOUBLE_SEED": str(order)}
    summary = svd(matrix, *options, "--memory", memory, on=double, env=env).summary
    plan, passes, events = summary["plan"], summary["passes"], read_trace(tmp_path)
    assert (plan["bytes_read_per_pass"] > 0) == (source == "disk")

    assert events[-1].leaks == 0
    assert events[-1].peak <= 30 * MB
    assert events[-1].peak == pytest.approx(summary["peak_memory_bytes"]["device"], rel=0.001)

    # A batch is known by a digest of its bytes. A resident one crosses once, and any other once in each pass.
    crossings = Counter((event.digest, event.bytes) for event in events if is_batch(event))
    assert set(crossings.values()) == {1, passes}
    assert sum(size for _, size in crossings) == plan["matrix_bytes"]
    resident = sum(size for (_, size), count in crossings.items() if count == 1)
    assert plan["resident_bytes"] - plan["batch_bytes"] <= resident <= plan["resident_bytes"]

    moving = [at for at, event in enumerate(events) if is_batch(event) and crossings[event.digest, event.bytes] > 1]
    count = len(moving) // passes
    assert count > 3
    for first in range(0, len(moving), count):
        check_pass(events, moving[first : first + count])


def check_pass(events, uploads):
    inside = {event.name for event in events[uploads[0] : uploads[-1]]}
    assert not inside & {"allocate", "free", "pin", "unpin"}
    for at, next_at in zip(uploads, uploads[1:], strict=False):
        batch = events[at]
        product = next(
            event
            for event in events[at:]
            if event.after and event.stream == COMPUTE and event.after[batch.stream] >= batch.number
        )
        # Neither an event nor a wait of the host holds the next copy back until this batch has been multiplied.
        assert events[next_at].after[COMPUTE] < product.number


@pytest.mark.parametrize(("kind", "method"), [("calls", "lanczos"), ("calls", "gram"), ("bytes", "lanczos")])
def test_compact_tiles_that_fit_cross_once_where_plain_ones_would_not_fit(dsvd, double, tmp_path, kind, method):
    random = np.random.default_rng(1)
    groups = np.arange(400) % 3
    calls = random.binomial(2, random.uniform(0.1, 0.9, (16000, 3))[:, groups]).astype(np.uint8)
    if kind == "bytes":
        np.save(tmp_path / "a.npy", calls)
        matrix = ["a.npy", "--center", "--precision", "float32"]
    else:
        codes = np.array([3, 2, 0])[calls].reshape(-1, 4) << np.array([0, 2, 4, 6])
        (tmp_path / "a.bed").write_bytes(b"\x6c\x1b\x01" + codes.sum(axis=1).astype(np.uint8).tobytes())
        (tmp_path / "a.bim").write_text("".join(f"1 v{i} 0 {i + 1} A G\n" for i in range(len(calls))))
        (tmp_path / "a.fam").write_text("".join(f"f{i} s{i} 0 0 0 -9\n" for i in range(len(groups))))
        matrix = ["a.bed", "--genotypes"]
    options = ["--k", 2, "--method", method, "--device", "gpu", "--device-memory", "24MB", "--out", "result"]
    dsvd("run", *matrix, *options, cwd=tmp_path, env={**double.env, "DSVD_DOUBLE_TRACE": str(tmp_path)})
    summary, events = json.loads((tmp_path / "result/summary.json").read_text()), read_trace(tmp_path)
    stored = calls.size / (4 if kind == "calls" else 1)
    assert stored <= sum(event.bytes for event in events if is_batch(event)) <= 1.2 * stored
    assert any(event.name == "widen" for event in events)
    assert events[-1].peak <= summary["plan"]["device_bytes"] <= 24 * MB < 4 * calls.size
