"""The time from asking for a download to its mail and its webhook, on a server with nothing else to do."""

import queue
import socketserver
import threading
import time
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from statistics import median

import table
from processes import HOST, Client
from product import sharelog

SAMPLES = 200


class Sink(socketserver.ThreadingTCPServer):
    """Notes when each message has arrived."""

    daemon_threads = True

    def __init__(self, handler: type[socketserver.StreamRequestHandler]) -> None:
        super().__init__((HOST, 0), handler)
        self.arrivals: queue.Queue[float] = queue.Queue()
        self.address = f"{HOST}:{self.server_address[1]}"
        threading.Thread(target=self.serve_forever, daemon=True).start()


class Smtp(socketserver.StreamRequestHandler):
    server: Sink
    disable_nagle_algorithm = True

    def handle(self) -> None:
        self.wfile.write(b"220 ready\r\n")
        for line in self.rfile:
            if line.upper() == b"DATA\r\n":
                self.wfile.write(b"354 go on\r\n")
                while self.rfile.readline() not in (b".\r\n", b""):
                    pass
                self.server.arrivals.put(time.monotonic())
            self.wfile.write(b"250 ok\r\n")


class Webhook(BaseHTTPRequestHandler):
    server: Sink

    def do_POST(self) -> None:
        self.rfile.read(int(self.headers["Content-Length"]))
        self.server.arrivals.put(time.monotonic())
        self.send_response_only(204)
        self.end_headers()


def measure(scratch: Path, _runs: int, _seconds: int) -> None:
    mail, hooks = Sink(Smtp), Sink(Webhook)
    settings = {"SMTP_URL": f"smtp://{mail.address}", "NOTIFY_WINDOW": "0", "WEBHOOK_ALLOW_NETS": HOST}
    with sharelog(scratch / "sharelog", **settings) as server:
        owner, guest = server.tenant("told"), Client(server.port)
        owner.post("/v1/webhooks", {"url": f"http://{hooks.address}/", "events": ["share.downloaded"]})
        file = owner.post("/v1/files?name=file.txt", b"words")["id"]
        # A link for each, because one link's mails are held back after five in an hour.
        share = {"file_id": file, "delivery": "attachment", "notify": {"download": True}}
        urls = [owner.post("/v1/shares", share)["url"] for _ in range(SAMPLES)]
        server.catch_up()
        delays = []
        for url in urls:
            time.sleep(0.05)
            start = time.monotonic()
            guest.drain(url)
            delays.append([1000 * (sink.arrivals.get(timeout=30) - start) for sink in (mail, hooks)])
    table.heading(f"Notices, {SAMPLES} downloads", "Work", "Median, ms", "p99, ms")
    for work, times in zip(("Download to mail", "Download to webhook"), zip(*delays, strict=True), strict=True):
        table.row(work, f"{median(times):.0f}", f"{table.percentile(times, 0.99):.0f}")
