"""Reports in one tenant of a million shares and ten million events, beside one of a tenth of that."""

import json
import subprocess
import time
from pathlib import Path
from statistics import median

import table
from processes import Broken, Client
from product import Sharelog, sharelog

SHARES, EVENTS = 1_000_000, 10_000_000
REPEATS = 41
GROW = ["cargo", "bench", "--quiet", "--locked", "--package=sharelog-grow", "--"]


def grow(server: Sharelog, divisor: int) -> tuple[Client, dict[str, str]]:
    """Returns the owner, and the path of each query."""
    owner = server.tenant("large")
    key = owner.headers["Authorization"].split()[1]
    sizes = f"--shares={SHARES // divisor}", f"--events={EVENTS // divisor}"
    marked = json.loads(subprocess.check_output([*GROW, f"--api-key={key}", *sizes], env=server.env))
    server.catch_up(limit=3600)
    busiest = f"/v1/shares/{marked['busiest']}"
    return owner, {
        "List, first page": "/v1/shares",
        "List, a page in the middle": f"/v1/shares?cursor={marked['middle']}",
        "List, a rare status": "/v1/shares?status=revoked",
        "Search, a common word": "/v1/shares?search=invoice",
        "Search, one old file": f"/v1/shares?search={marked['rare']}",
        "Access sessions of the busiest link": f"{busiest}/sessions",
        "Analytics of the busiest link": f"{busiest}/analytics?interval=hour",
        "Analytics of the tenant": "/v1/analytics",
    }


def milliseconds(owner: Client, path: str) -> float:
    start = time.monotonic()
    body = owner.open("GET", path).read()
    taken = time.monotonic() - start
    reply = json.loads(body)
    if not (reply.get("data") or reply.get("totals", {}).get("downloads")):
        raise Broken(f"{path} found nothing")
    return 1000 * taken


def measure(scratch: Path, _runs: int, _seconds: int) -> None:
    with sharelog(scratch / "tenth") as tenth, sharelog(scratch / "whole") as whole:
        sides = [grow(tenth, 10), grow(whole, 1)]
        title = f"Reports at {SHARES:,} shares and {whole.events():,} events"
        table.heading(title, "Work", "At a tenth, ms", "At the whole, ms", "Ratio")
        for work in sides[0][1]:
            rounds = [[milliseconds(owner, paths[work]) for owner, paths in sides] for _ in range(REPEATS)]
            small, large = (median(times) for times in zip(*rounds, strict=True))
            table.row(work, f"{small:.1f}", f"{large:.1f}", f"{large / small:.2f}")
