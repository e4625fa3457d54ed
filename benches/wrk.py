"""Load from wrk."""

import json
import subprocess
from dataclasses import dataclass
from pathlib import Path

from processes import Broken

FILE_BYTES = 16 << 10
BROWSER = "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/126.0 Safari/537.36"


@dataclass
class Load:
    url: str
    headers: tuple[str, ...] = ()
    #: A file of paths. Each request goes to one of them, as a new visitor.
    paths: Path | None = None


@dataclass
class Run:
    requests: int
    bytes: int
    seconds: float
    p99_ms: float
    errors: int

    @property
    def rate(self) -> float:
        return self.requests / self.seconds

    @property
    def mib_rate(self) -> float:
        return self.bytes / self.seconds / (1 << 20)


def run(load: Load, connections: int, seconds: int) -> Run:
    script = Path(__file__).with_suffix(".lua")
    command = ["wrk", "-t1", f"-c{connections}", f"-d{seconds}s", "--timeout=60s", f"-s{script}", load.url]
    command += [f"-H{header}" for header in (f"User-Agent: {BROWSER}", *load.headers)]
    command += ["--", str(load.paths)] if load.paths else []
    result = Run(**json.loads(subprocess.check_output(command, text=True).splitlines()[-1]))
    # wrk counts statuses from 400 as errors. Any other reply but the file would be shorter than it.
    if result.errors or not result.requests or result.bytes < result.requests * FILE_BYTES:
        raise Broken(f"not every reply from {load.url} was a 200: {result}")
    return result
