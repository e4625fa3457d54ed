"""Where one Postgres primary runs out: it gets one core to itself, and more and more to do."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from statistics import median

import table
from processes import Broken
from product import Sharelog, sharelog
from small_files import many_links, single_links

WRITTEN = "SELECT pg_current_wal_lsn() - '0/0'"


def pin(pid: int, cores: set[int]) -> None:
    """Also the children that it has, and so those that it will have."""
    with suppress(FileNotFoundError, ProcessLookupError):
        for thread in Path(f"/proc/{pid}/task").iterdir():
            os.sched_setaffinity(int(thread.name), cores)
            for child in (thread / "children").read_text().split():
                pin(int(child), cores)


@contextmanager
def core_for_postgres(server: Sharelog) -> Iterator[int]:
    core, *others = cores = os.sched_getaffinity(0)
    if not others:
        raise Broken("this part needs two cores")
    pin(os.getpid(), set(others))
    pin(int((server.home / "postgres" / "data" / "postmaster.pid").read_text().split()[0]), {core})
    try:
        yield core
    finally:
        pin(os.getpid(), cores)


def busy_seconds(core: int) -> float:
    line = next(line for line in Path("/proc/stat").read_text().splitlines() if line.startswith(f"cpu{core} "))
    user, nice, system, _idle, _iowait, irq, softirq = map(int, line.split()[1:8])
    return (user + nice + system + irq + softirq) / os.sysconf("SC_CLK_TCK")


def measure(scratch: Path, runs: int, seconds: int) -> None:
    with sharelog(scratch / "sharelog") as server:
        loads = {"One hot link": single_links(server)["One hot link"], "10,000 links": many_links(server)}
        columns = "Work", "Connections", "Downloads/s", "p99, ms", "Its core is busy, %", "WAL, MB/s"
        table.heading("Postgres on one core", *columns)
        with core_for_postgres(server) as core:
            for name, load in loads.items():
                for connections in (16, 64, 256, 1024):
                    rounds = []
                    for _ in range(runs):
                        written, busy = server.number(WRITTEN), busy_seconds(core)
                        run = server.bear(load, connections, seconds)
                        share = (busy_seconds(core) - busy) / run.seconds
                        wal = (server.number(WRITTEN) - written) / run.seconds
                        rounds.append((run.rate, run.p99_ms, 100 * share, wal / 1e6))
                        server.catch_up()
                    table.row(name, str(connections), *[f"{median(each):,.0f}" for each in zip(*rounds, strict=True)])
