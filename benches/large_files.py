"""The speed of a 1 GiB download, and memory while 5 GiB come and go."""

import os
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from urllib.parse import urlsplit

import table
import wrk
from baselines import nginx
from processes import Broken, Client
from product import MIB, sharelog

GIB = 1 << 30
PIECE = os.urandom(MIB)


def pieces(size: int) -> Iterator[bytes]:
    return (PIECE for _ in range(size // MIB))


def download_rate(url: str, size: int) -> float:
    """In MiB/s."""
    start = time.monotonic()
    length = Client(urlsplit(url).port or 80).drain(url)
    if length != size:
        raise Broken(f"{url} sent {length} bytes of {size}")
    return size / MIB / (time.monotonic() - start)


def measure(scratch: Path, runs: int, seconds: int) -> None:
    file = scratch / "files" / "file.bin"
    file.parent.mkdir()
    with file.open("wb") as out:
        out.writelines(pieces(GIB))
        os.fsync(out.fileno())
    with nginx(scratch / "nginx", file.parent) as folder, sharelog(scratch / "sharelog") as server:
        idle = server.resident_mib()
        owner = server.tenant("large")
        top = owner.post("/v1/folders", {"name": "Large"})["id"]

        def upload(size: int) -> str:
            stored = owner.post(f"/v1/files?name=file.bin&folder_id={top}", pieces(size))
            return owner.post("/v1/shares", {"file_id": stored["id"], "delivery": "attachment"})["url"]

        table.heading("Large files", "Work", "Figure")
        with server.peak_memory() as uploading:
            url = upload(5 * GIB)
        with server.peak_memory() as downloading:
            download_rate(url, 5 * GIB)
        opened = Client(server.port).post(owner.post("/v1/shares", {"folder_id": top})["url"] + "/open", {})
        with server.peak_memory() as zipping:
            zipped = Client(server.port, {"Authorization": f"Bearer {opened['session_token']}"}).drain(
                opened["zip_url"]
            )
        if zipped <= 5 * GIB:
            raise Broken(f"the zip has only {zipped} bytes")
        for work, peak in [("upload", uploading), ("download", downloading), ("zip", zipping)]:
            table.row(f"Memory during a 5 GiB {work}", f"{peak.mib - idle:.0f} MiB above the idle {idle:.0f} MiB")

        ours, theirs = upload(GIB), f"{folder}/{file.name}"
        os.sync()  # So that no run shares the machine with the writing of those files.
        by_wrk = [
            (server.bear(wrk.Load(ours), 1, seconds).mib_rate, wrk.run(wrk.Load(theirs), 1, seconds).mib_rate)
            for _ in range(runs)
        ]
        report("A 1 GiB download, by wrk", by_wrk)
        at_once = [(download_rate(ours, GIB), download_rate(theirs, GIB)) for _ in range(2 * runs + 1)]
        report("The same, read in pieces of 1 MiB", at_once)


def report(work: str, rounds: list[tuple[float, float]]) -> None:
    rate, ratio = median(ours for ours, _ in rounds), median(ours / theirs for ours, theirs in rounds)
    table.row(work, f"{rate:,.0f} MiB/s, {ratio:.2f} of nginx")
