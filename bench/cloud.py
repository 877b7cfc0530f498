"""A solve that reads a bucket in place, against a parallel download and a local run. Every request waits 30 ms."""

import os
import sys
import tempfile
from pathlib import Path

from bench import record, s3
from bench.measure import DSVD, MB, Measurement, measure
from bench.workloads import SHAPES, Recipe, Workload

DOWNLOAD = """
import sys, boto3, boto3.s3.transfer
settings = boto3.s3.transfer.TransferConfig(max_concurrency=16, io_chunksize=1 << 20)
boto3.client("s3").download_file("data", "a.npy", sys.argv[1], Config=settings)
"""


def main() -> None:
    parser = record.parser("cloud", __doc__)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--megabytes", type=int, default=2048)
    parser.add_argument("--keep", type=Path, help="a folder in which the matrix stays, for the next run")
    arguments = parser.parse_args()
    cols = SHAPES["dense"][1]
    with tempfile.TemporaryDirectory(dir=arguments.folder) as temporary:
        folder = Path(temporary)
        recipe = Recipe("dense", arguments.megabytes * MB // (4 * cols), cols, 1, None, "float32")
        file = Workload.make(recipe, arguments.keep or folder).file
        (folder / "server").mkdir()
        with s3.server(folder / "server") as port, s3.Proxy(port, delay=0.03) as proxy:
            s3.client(port).upload_file(file, "data", "a.npy")
            env = proxy.environment | {"TMPDIR": temporary}
            solve = ["--k", 32, "--formats", "npy", "--device", "cpu", "--out", folder / "result"]
            in_place, copied, fetched = [], [], 0
            for _ in range(arguments.repeats):
                os.sync()
                proxy.requests.clear()
                in_place.append(measure([DSVD, "svd", "s3://data/a.npy", *solve], env=env))
                fetched = max(fetched, sum(request.sent for request in proxy.requests))
                os.sync()
                download = measure([sys.executable, "-c", DOWNLOAD, folder / "a.npy"], env=env)
                local = measure([DSVD, "svd", folder / "a.npy", *solve])
                copied.append(Measurement(download.seconds + local.seconds, local.peak_bytes))
                (folder / "a.npy").unlink()
        ratio = record.median(copied) / record.median(in_place)
        size = file.stat().st_size
        line = [f"{size / MB:.0f}", record.spread(in_place), record.spread(copied), f"**{ratio:.2f}**"]
    header = ["MB", "In place, s", "Download, then solve, s", "Times as fast", "Bytes fetched over its size"]
    table = record.table(header, [[*line, f"{fetched / size:.3f}"]])
    record.publish("cloud", f"{table}\n\n{record.hardware()}.", arguments.record)


if __name__ == "__main__":
    main()
