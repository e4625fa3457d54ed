"""What Sharelog is compared with. Both serve the files of one folder."""

import getpass
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from processes import HOST, Client, free_port, serving

# Debian's settings, except that a connection is kept for as long as Sharelog keeps it.
NGINX = """
daemon off; user {user}; worker_processes auto; pid {home}/pid; error_log stderr;
events {{ worker_connections 768; }}
http {{
    sendfile on; tcp_nopush on; keepalive_requests 1000000000; access_log {home}/access.log;
    client_body_temp_path {home}; proxy_temp_path {home}; fastcgi_temp_path {home};
    uwsgi_temp_path {home}; scgi_temp_path {home};
    server {{ listen {host}:{port} reuseport; root {files}; }}
}}
"""


@contextmanager
def nginx(home: Path, files: Path) -> Iterator[str]:
    """Gives the URL of the folder."""
    home.mkdir()
    port, settings = free_port(), home / "nginx.conf"
    settings.write_text(NGINX.format(user=getpass.getuser(), home=home, host=HOST, port=port, files=files))
    with serving(["nginx", "-e", "stderr", "-c", str(settings)], port, home / "output.log"):
        yield f"http://{HOST}:{port}"


@contextmanager
def copyparty(home: Path, file: Path) -> Iterator[str]:
    """Gives the URL of a share link to the file."""
    home.mkdir()
    port = free_port()
    command = [sys.executable, "-m", "copyparty", "-i", HOST, "-p", str(port), "--http-only", "--no-crt", "--no-thumb"]
    command += ["-a", "owner:secret", "-v", f"{file.parent}:files:r,owner", "--shr", "/shared", "-e2d"]
    with serving(command, port, home / "output.log", {"XDG_CONFIG_HOME": str(home)}):
        share = {"k": "link", "vp": [f"/files/{file.name}"], "pw": "", "exp": "", "perms": ["read"]}
        Client(port, {"PW": "secret", "Content-Type": "text/plain"}).open("POST", "/?share", share).read()
        yield f"http://{HOST}:{port}/shared/link/{file.name}"
