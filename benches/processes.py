"""Servers on loopback that end with the benchmark, and a small client for them."""

import http.client
import json
import socket
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

HOST = "127.0.0.1"


class Broken(Exception):
    """A promise was broken, so no figure of this run counts."""


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        return probe.getsockname()[1]


def wait_until(what: str, probe: Callable[[], object], limit: float = 120) -> float:
    """Returns how many seconds it took."""
    start = time.monotonic()
    while not probe():
        if time.monotonic() - start > limit:
            raise Broken(f"waited {limit} s in vain until {what}")
        time.sleep(0.02)
    return time.monotonic() - start


@contextmanager
def serving(command: list[str], port: int, log: Path, env: dict[str, str] | None = None) -> Iterator[int]:
    """Runs a server for the length of the block, and gives its process id."""

    def listens() -> bool:
        if process.poll() is not None:
            raise Broken(f"{command[0]} ended: {log.read_text()}")
        with socket.socket() as probe:
            return probe.connect_ex((HOST, port)) == 0

    with log.open("ab") as output:
        process = subprocess.Popen(command, stdout=output, stderr=output, env=env)
    try:
        wait_until(f"{command[0]} listens", listens)
        yield process.pid
    finally:
        process.terminate()
        process.wait()


class Client:
    def __init__(self, port: int, headers: dict[str, str] | None = None) -> None:
        self.connection = http.client.HTTPConnection(HOST, port, timeout=600)
        self.headers = {"Accept": "application/json", **(headers or {})}
        self.last_used = 0.0

    def open(self, method: str, url: str, body: Any = None) -> http.client.HTTPResponse:
        """Of a full URL only the path counts. A dict is sent as JSON."""
        if time.monotonic() - self.last_used > 10:
            self.connection.close()  # Before the server does, for idleness.
        self.last_used = time.monotonic()
        target = urlsplit(url)._replace(scheme="", netloc="").geturl()
        self.connection.request(method, target, json.dumps(body) if isinstance(body, dict) else body, self.headers)
        reply = self.connection.getresponse()
        if reply.status not in (200, 201):
            raise Broken(f"{method} {url}: {reply.status} {reply.read()!r}")
        return reply

    def get(self, url: str) -> Any:
        return json.load(self.open("GET", url))

    def post(self, url: str, body: Any) -> Any:
        return json.load(self.open("POST", url, body))

    def drain(self, url: str) -> int:
        """Reads a reply of any size as fast as it comes, and returns its length."""
        reply, buffer, length = self.open("GET", url), bytearray(1 << 20), 0
        while read := reply.readinto(buffer):
            length += read
        return length
