"""The time for a watermarked page, beside pdftoppm, and memory on a long PDF."""

import contextlib
import random
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

import documents
import table
from processes import Client
from product import Sharelog, sharelog

PAGES = 30
LONG_PAGES = 2000


class Visitor:
    """Asks for pages as the reader does, one at a time."""

    def __init__(self, server: Sharelog, link: str) -> None:
        opened = Client(server.port).post(link + "/open", {})
        self.client = Client(server.port, {"Authorization": f"Bearer {opened['session_token']}"})
        self.preview_url = opened["files"][0]["preview_url"]

    def fetch(self, page: int) -> int:
        return self.client.drain(f"{self.preview_url}?page={page}&format=auto&purpose=reader")


def share(owner: Client, file: Path) -> str:
    stored = owner.post(f"/v1/files?name={file.name}", file.read_bytes())
    return owner.post("/v1/shares", {"file_id": stored["id"], "kind": "view", "watermark": True})["url"]


def milliseconds_a_page(work: Callable[[], object]) -> float:
    start = time.monotonic()
    work()
    return (time.monotonic() - start) * 1000 / PAGES


def one_round(server: Sharelog, owner: Client, file: Path) -> tuple[float, float, float, int]:
    """The times of pdftoppm and of two visitors, and the bytes of the largest page."""
    pdftoppm = ["pdftoppm", "-r", "144", "-jpeg", str(file), str(file.with_suffix(""))]
    theirs = milliseconds_a_page(lambda: subprocess.run(pdftoppm, check=True))
    link, sizes = share(owner, file), list[int]()

    def visit() -> float:
        visitor = Visitor(server, link)
        return milliseconds_a_page(lambda: sizes.extend(map(visitor.fetch, range(1, PAGES + 1))))

    return theirs, visit(), visit(), max(sizes)


def renderers_peak_mib(server: Sharelog) -> float:
    """The most that one of the server's present render children has held."""
    peaks = [0.0]
    for children in Path(f"/proc/{server.pid}/task").glob("*/children"):
        with contextlib.suppress(OSError):
            for child in (Path("/proc", pid) for pid in children.read_text().split()):
                if (child / "cmdline").read_bytes().endswith(b"render\0"):
                    status = (child / "status").read_text().splitlines()
                    peaks += [int(line.split()[1]) / 1024 for line in status if line.startswith("VmHWM")]
    return max(peaks)


def measure(scratch: Path, runs: int, _seconds: int) -> None:
    with sharelog(scratch / "sharelog") as server:
        idle, owner = server.resident_mib(), server.tenant("pages")
        table.heading("Pages", "Document", "pdftoppm, ms", "First visitor", "Next visitor", "Largest page, kB")
        for name, make in documents.KINDS.items():
            # Each round has a new file, so that its first visitor finds nothing in the cache.
            files = [make(scratch / f"{make.__name__}-{run}.pdf", PAGES, random.Random(run)) for run in range(runs)]
            rounds = [one_round(server, owner, file) for file in files]
            ratios = (median(times[visitor] / times[0] for times in rounds) for visitor in (1, 2))
            theirs, largest = median(times[0] for times in rounds), max(times[3] for times in rounds)
            table.row(name, f"{theirs:.0f}", *(f"{ratio:.2f}" for ratio in ratios), f"{largest / 1000:.0f}")

        table.heading(f"Reading {LONG_PAGES:,} pages", "After page", "Server, MiB above idle", "Child process, MiB")
        visitor = Visitor(server, share(owner, documents.text(scratch / "long.pdf", LONG_PAGES, random.Random(0))))
        child = 0.0
        with server.peak_memory() as peak:
            for page in range(1, LONG_PAGES + 1):
                visitor.fetch(page)
                child = max(child, renderers_peak_mib(server))
                if page % 500 == 0:
                    table.row(f"{page:,}", f"{peak.mib - idle:.0f}", f"{child:.0f}")
