"""A real S3 server on loopback, behind a proxy that counts, delays and breaks requests. Tests use them too."""

import contextlib
import http.client
import json
import socket
import subprocess
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

import boto3

WEED = Path(__file__).resolve().parent.parent / ".build/conda-cloud/bin/weed"
KEY, SECRET = "tester", "not-a-real-secret"
#: With these the SDK asks nothing of any other machine, and reads no file of the user's.
ENVIRONMENT = {
    "AWS_ACCESS_KEY_ID": KEY,
    "AWS_SECRET_ACCESS_KEY": SECRET,
    "AWS_REGION": "us-east-1",
    "AWS_EC2_METADATA_DISABLED": "true",
    "AWS_CONFIG_FILE": "/dev/null",
    "AWS_SHARED_CREDENTIALS_FILE": "/dev/null",
    "no_proxy": "127.0.0.1",
}


def client(port: int) -> Any:
    return boto3.client(
        "s3",
        "us-east-1",
        endpoint_url=f"http://127.0.0.1:{port}",
        aws_access_key_id=KEY,
        aws_secret_access_key=SECRET,
        config=boto3.session.Config(signature_version="s3v4", proxies={}, retries={"total_max_attempts": 1}),
    )


@contextlib.contextmanager
def server(folder: Path) -> Iterator[int]:
    """SeaweedFS with the buckets `data`, and `open`, which anyone may read. Gives its port."""
    identities = [
        {
            "name": KEY,
            "credentials": [{"accessKey": KEY, "secretKey": SECRET}],
            "actions": ["Admin", "Read", "List", "Write"],
        },
        {"name": "anonymous", "actions": ["Read:open", "List:open"]},
    ]
    (folder / "s3.json").write_text(json.dumps({"identities": identities}))
    names = [f"{part}.port{kind}" for part in ("master", "volume", "filer", "s3") for kind in ("", ".grpc")]
    with contextlib.ExitStack() as held:
        ports = {name: held.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for name in names}
    settings = ports | {"ip": "127.0.0.1", "dir": folder, "s3.config": folder / "s3.json", "s3.port.iceberg": 0}
    settings |= {
        "master.peers": "none",
        "master.volumeSizeLimitMB": 1024,
        "volume.max": 40,
        "master.telemetry": "false",
    }
    settings |= {"filer.localSocket": "filer.sock", "s3.localSocket": "s3.sock"}
    words = [str(WEED), "server", "-s3", *(f"-{name}={value}" for name, value in settings.items())]
    with (folder / "log").open("w") as log, subprocess.Popen(words, cwd=folder, stdout=log, stderr=log) as weed:
        try:
            s3, deadline = client(ports["s3.port"]), time.monotonic() + 120
            for bucket in ("data", "open"):
                while True:
                    try:
                        with contextlib.suppress(
                            s3.exceptions.BucketAlreadyOwnedByYou, s3.exceptions.BucketAlreadyExists
                        ):
                            s3.create_bucket(Bucket=bucket)
                        s3.put_object(Bucket=bucket, Key="ready", Body=bytes(1 << 16))
                        break
                    except Exception:
                        if weed.poll() is not None or time.monotonic() > deadline:
                            raise RuntimeError((folder / "log").read_text()[-3000:]) from None
                        time.sleep(0.3)
            yield ports["s3.port"]
        finally:
            weed.kill()


@dataclass
class Request:
    method: str
    path: str
    range: str
    sent: int = 0


class Proxy(ThreadingHTTPServer):
    """`fault` is asked before each request. It gives None, a status to answer, "cut" to stop halfway, or "drop"."""

    daemon_threads = True
    request_queue_size = 128

    def __init__(self, upstream: int, delay: float = 0) -> None:
        super().__init__(("127.0.0.1", 0), Relay)
        self.upstream = upstream
        self.delay = delay
        self.fault: Callable[[Request], int | str | None] = lambda _: None
        self.requests: list[Request] = []
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.environment = ENVIRONMENT | {"AWS_ENDPOINT_URL": self.url}
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def __exit__(self, *_: object) -> None:
        self.shutdown()
        self.server_close()

    def handle_error(self, *_: Any) -> None:
        """A client that is killed leaves its connections broken."""

    def fetched(self, part: str = "") -> int:
        return sum(request.sent for request in self.requests if request.range and part in request.path)


class Relay(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    server: Proxy

    def relay(self) -> None:
        request = Request(self.command, self.path, self.headers.get("Range", ""))
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.requests.append(request)
        time.sleep(self.server.delay)
        fault = self.server.fault(request)
        self.close_connection = isinstance(fault, str)
        if isinstance(fault, int):
            self.send_response(fault)
            self.send_header("Content-Length", "0")
            self.end_headers()
        elif fault != "drop":
            self.forward(request, body, cut=fault == "cut")

    do_GET = do_HEAD = do_PUT = do_POST = do_DELETE = relay

    def forward(self, request: Request, body: bytes, cut: bool) -> None:
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", self.server.upstream)) as upstream:
            upstream.request(self.command, self.path, body or None, dict(self.headers))
            answer = upstream.getresponse()
            content = answer.read()
        self.send_response_only(answer.status)
        for name, value in answer.getheaders():
            if name.lower() not in ("transfer-encoding", "connection") and (
                name.lower() != "content-length" or self.command == "HEAD"
            ):
                self.send_header(name, value)
        if self.command != "HEAD":
            self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        request.sent = len(content) // 2 if cut else len(content)
        self.wfile.write(memoryview(content)[: request.sent])

    def log_message(self, *_: Any, **__: Any) -> None:
        pass
