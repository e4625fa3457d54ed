"""A minute of the 10,000-link load, and then what it takes to follow, rebuild and verify it."""

import shutil
import time
from pathlib import Path
from statistics import median

import table
import wrk
from processes import Broken
from product import Sharelog, sharelog
from small_files import many_links

SECONDS = 60
STORED = "SELECT pg_database_size(current_database())"


def measure(scratch: Path, runs: int, seconds: int) -> None:
    with sharelog(scratch / "sharelog") as server:
        load = many_links(server)
        before = server.number(STORED)
        with server.peak_memory() as peak:
            run = server.bear(load, 256, SECONDS)
        lag = server.catch_up()
        events = server.events()
        table.heading(f"After {SECONDS} s of the 10,000-link load", "Work", "Figure")
        table.row("Append rate", f"{run.rate:,.0f} events/s, p99 {run.p99_ms:.0f} ms")
        table.row("Server memory, at most", f"{peak.mib:.0f} MiB")
        table.row("Followers caught up after", f"{lag:.1f} s")
        in_log = server.number("SELECT pg_total_relation_size('events')") / events
        in_all = (server.number(STORED) - before) / run.requests
        table.row("Stored per event", f"{in_log:,.0f} bytes in the log, {in_all:,.0f} with every view and index")
        rebuilt = median(rebuild_rate(server, events) for _ in range(runs))
        for work, rate in [("Rebuild", rebuilt), ("Verify", verify_rate(server, runs, seconds))]:
            table.row(work, f"{rate:,.0f} events/s, {rate / run.rate:.1f} times the append rate")


def rebuild_rate(server: Sharelog, events: int) -> float:
    start = time.monotonic()
    report = server.run("rebuild")
    if not report.endswith(" 0.\n"):
        raise Broken(f"the live views were wrong: {report}")
    return events / (time.monotonic() - start)


def verify_rate(server: Sharelog, runs: int, seconds: int) -> float:
    """A bundle is one tenant's, so this makes a tenant with a long log of the same kind of events."""
    owner = server.tenant("audited")
    file = owner.post("/v1/files?name=file.bin", bytes(wrk.FILE_BYTES))["id"]
    url = owner.post("/v1/shares", {"file_id": file, "delivery": "attachment"})["url"]
    paths, bundle = server.home.with_suffix(".path"), server.home.with_suffix(".zip")
    paths.write_text(url[url.index("/s/") :])
    events = server.bear(wrk.Load(url, paths=paths), 256, 2 * seconds).requests
    server.catch_up()
    with bundle.open("wb") as saved:
        shutil.copyfileobj(owner.open("GET", "/v1/audit/export?format=bundle"), saved)
    key = owner.open("GET", "/v1/audit/key").read().decode().strip()
    times = []
    for _ in range(runs):
        start = time.monotonic()
        server.run("verify", str(bundle), "--key", key)
        times.append(time.monotonic() - start)
    return events / median(times)
