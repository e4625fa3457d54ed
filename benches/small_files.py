"""Audited downloads of a 16 KiB file, beside nginx and copyparty."""

import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median

import table
import wrk
from baselines import copyparty, nginx
from product import Sharelog, sharelog

TENANTS, LINKS_EACH = 100, 100
CONTENT = os.urandom(wrk.FILE_BYTES)
MANY = "10,000 links, new visitors"
PASSWORD = "open sesame"


def many_links(server: Sharelog) -> wrk.Load:
    """Makes the links, and uses them until nearly all have been seen, so that no run measures cold caches."""

    def links_of(number: int) -> list[str]:
        owner = server.tenant(f"tenant{number}")
        share = {"file_id": owner.post("/v1/files?name=file.bin", CONTENT)["id"], "delivery": "attachment"}
        return [owner.post("/v1/shares", share)["url"] for _ in range(LINKS_EACH)]

    with ThreadPoolExecutor(4) as pool:
        urls = [url for links in pool.map(links_of, range(TENANTS)) for url in links]
    paths = server.home.with_suffix(".paths")
    paths.write_text("".join(url[url.index("/s/") :] + "\n" for url in urls))
    load, served = wrk.Load(urls[0], paths=paths), 0
    while served < 4 * len(urls):
        served += server.bear(load, 256, 2).requests
    server.catch_up()
    return load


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


def measure(scratch: Path, runs: int, seconds: int) -> None:
    file = scratch / "files" / "file.bin"
    file.parent.mkdir()
    file.write_bytes(CONTENT)
    with (
        nginx(scratch / "nginx", file.parent) as folder,
        copyparty(scratch / "copyparty", file) as party,
        sharelog(scratch / "sharelog") as server,
    ):
        ours = single_links(server)
        for load in ours.values():
            server.bear(load, 256, 1)
        ours[MANY] = many_links(server)
        for connections in (256, 64, 1):
            # In turns, so that each ratio is of runs that were seconds apart.
            rounds = []
            for _ in range(runs):
                rounds.append({"nginx": wrk.run(wrk.Load(f"{folder}/{file.name}"), connections, seconds)})
                for name, load in ours.items():
                    rounds[-1][name] = server.bear(load, connections, seconds)
                    server.catch_up()
                rounds[-1]["copyparty"] = wrk.run(wrk.Load(party), connections, seconds)
            report(connections, rounds)


def report(connections: int, rounds: list[dict[str, wrk.Run]]) -> None:
    table.heading(f"Connections: {connections}", "Work", "Requests/s", "Of nginx", "Of the hot link", "p99, ms")
    for name in rounds[0]:
        ratios = [median(each[name].rate / each[base].rate for each in rounds) for base in ("nginx", "One hot link")]
        rate, p99 = median(each[name].rate for each in rounds), median(each[name].p99_ms for each in rounds)
        table.row(name, f"{rate:,.0f}", *[f"{ratio:.2f}" for ratio in ratios], f"{p99:.1f}")
