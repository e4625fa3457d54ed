"""Audited downloads of a 16 KiB file, beside nginx and copyparty."""

import os
from pathlib import Path
from statistics import median

import table
import wrk
from baselines import copyparty, nginx
from processes import Broken
from product import Sharelog, sharelog

TENANTS, LINKS_EACH = 100, 100
CONTENT = os.urandom(wrk.FILE_BYTES)
MANY = "10,000 links, new visitors"
PASSWORD = "open sesame"


def many_links(server: Sharelog) -> wrk.Load:
    urls = []
    for number in range(TENANTS):
        owner = server.tenant(f"tenant{number}")
        share = {"file_id": owner.post("/v1/files?name=file.bin", CONTENT)["id"], "delivery": "attachment"}
        urls += [owner.post("/v1/shares", share)["url"] for _ in range(LINKS_EACH)]
    paths = server.home.with_suffix(".paths")
    paths.write_text("".join(url[url.index("/s/") :] + "\n" for url in urls))
    return wrk.Load(urls[0], paths=paths)


def single_links(server: Sharelog) -> dict[str, wrk.Load]:
    owner = server.tenant("hot")
    file = owner.post("/v1/files?name=file.bin", CONTENT)["id"]

    def link(**rules: object) -> str:
        return owner.post("/v1/shares", {"file_id": file, "delivery": "attachment", **rules})["url"]

    return {
        "One hot link": wrk.Load(link()),
        "One link with a cap": wrk.Load(link(max_downloads=10**9)),
        "One link with a password": wrk.Load(link(password=PASSWORD), (f"X-Share-Password: {PASSWORD}",)),
    }


def check_log(server: Sharelog, served: int) -> None:
    logged = server.number("SELECT count(*) FROM events WHERE type = 'share.downloaded'")
    if logged < served:
        raise Broken(f"{served} downloads were served, and the log holds {logged}")


def measure(scratch: Path, runs: int, seconds: int) -> None:
    file = scratch / "files" / "file.bin"
    file.parent.mkdir()
    file.write_bytes(CONTENT)
    with (
        nginx(scratch / "nginx", file.parent) as folder,
        copyparty(scratch / "copyparty", file) as party,
        sharelog(scratch / "sharelog") as server,
    ):
        ours = single_links(server) | {MANY: many_links(server)}
        served = sum(wrk.run(load, 256, 1).requests for load in ours.values())
        for connections in (256, 64, 1):
            loads = {"nginx": wrk.Load(f"{folder}/{file.name}"), **ours, "copyparty": wrk.Load(party)}
            # In turns, so that each ratio is of runs that were seconds apart.
            rounds = []
            for _ in range(runs):
                rounds.append({})
                for name, load in loads.items():
                    server.catch_up()
                    rounds[-1][name] = wrk.run(load, connections, seconds)
            served += sum(each[name].requests for each in rounds for name in ours)
            report(connections, rounds)
        check_log(server, served)


def report(connections: int, rounds: list[dict[str, wrk.Run]]) -> None:
    table.heading(f"Connections: {connections}", "Work", "Requests/s", "Of nginx", "Of the hot link", "p99, ms")
    for name in rounds[0]:
        ratios = [median(each[name].rate / each[base].rate for each in rounds) for base in ("nginx", "One hot link")]
        rate, p99 = median(each[name].rate for each in rounds), median(each[name].p99_ms for each in rounds)
        table.row(name, f"{rate:,.0f}", *[f"{ratio:.2f}" for ratio in ratios], f"{p99:.1f}")
