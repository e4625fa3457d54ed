"""Sharelog as it starts by default, with its own Postgres and NATS."""

import json
import os
import subprocess
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import wrk
from processes import HOST, Broken, Client, free_port, serving, wait_until

BINARY = str(Path(os.environ.get("CARGO_TARGET_DIR", "target")).resolve() / "dist" / "sharelog")
MIB = 1 << 20


@dataclass
class Peak:
    mib: float


@dataclass
class Sharelog:
    home: Path
    port: int
    pid: int
    env: dict[str, str]
    #: How many downloads wrk has had whole.
    served: int = 0

    def run(self, *args: str) -> str:
        done = subprocess.run([BINARY, *args], env=self.env, text=True, capture_output=True, check=False)
        if done.returncode:
            raise Broken(f"sharelog {args[0]} failed: {done.stdout}{done.stderr}")
        return done.stdout

    def bear(self, load: wrk.Load, connections: int, seconds: int) -> wrk.Run:
        run = wrk.run(load, connections, seconds)
        self.served += run.requests
        return run

    def check_log(self) -> None:
        logged = self.number("SELECT count(*) FROM events WHERE type = 'share.downloaded'")
        if logged < self.served:
            raise Broken(f"{self.served} downloads were served, and the log holds {logged}")

    def tenant(self, name: str) -> Client:
        made = json.loads(self.run("tenant", "create", name, "--admin", f"owner@{name}.example.com"))
        return Client(self.port, {"Authorization": f"Bearer {made['api_key']}"})

    def number(self, query: str) -> int:
        socket_dir = str(self.home / "postgres" / "data")
        psql = ["psql", "-XAt", "-h", socket_dir, "-p", "5432", "-U", "sharelog", "postgres", "-c", query]
        return int(subprocess.check_output(psql))

    def events(self) -> int:
        return self.number("SELECT sum(next_seq) FROM heads")

    def catch_up(self, limit: float = 600) -> float:
        """Waits for every follower to reach every head, and returns the seconds that took."""
        behind = "SELECT count(*) FROM heads JOIN positions USING (tenant_id) WHERE positions.next_seq < heads.next_seq"
        return wait_until("the followers catch up", lambda: self.number(behind) == 0, limit)

    def resident_mib(self) -> float:
        pages = int(Path(f"/proc/{self.pid}/statm").read_text().split()[1])
        return pages * os.sysconf("SC_PAGE_SIZE") / MIB

    @contextmanager
    def peak_memory(self) -> Iterator[Peak]:
        """The most that the server's process holds during the block."""
        peak, done = Peak(self.resident_mib()), threading.Event()

        def watch() -> None:
            while not done.wait(0.05):
                peak.mib = max(peak.mib, self.resident_mib())

        threading.Thread(target=watch, daemon=True).start()
        try:
            yield peak
        finally:
            done.set()


@contextmanager
def sharelog(home: Path, **settings: str) -> Iterator[Sharelog]:
    port = free_port()
    ours = {"DATA_DIR": str(home), "LISTEN": f"{HOST}:{port}", "RATE_LIMITS": "off", "TRUSTED_PROXIES": HOST}
    env = {name: value for name, value in os.environ.items() if not name.startswith("SHARELOG_")}
    env |= {f"SHARELOG_{name}": value for name, value in (ours | settings).items()}
    with serving([BINARY, "serve"], port, home.with_suffix(".log"), env) as pid:
        Client(port).drain("/readyz")
        time.sleep(1)  # Start-up work is not to be measured.
        server = Sharelog(home, port, pid, env)
        yield server
        server.check_log()
