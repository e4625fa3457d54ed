"""Uploads random bytes with tuspy, breaks off, resumes with a new uploader, and prints their SHA-256.

Usage: tus_client.py ENDPOINT FILENAME [API_KEY]
"""

import hashlib
import io
import os
import sys

from tusclient.client import TusClient

CHUNK = 100_000


def upload(endpoint: str, filename: str, key: str = "") -> str:
    content = os.urandom(5 * CHUNK + 1)
    client = TusClient(endpoint, headers={"Authorization": f"Bearer {key}"} if key else {})
    first = client.uploader(file_stream=io.BytesIO(content), chunk_size=CHUNK, metadata={"filename": filename})
    first.upload(stop_at=2 * CHUNK)

    second = client.uploader(file_stream=io.BytesIO(content), chunk_size=CHUNK, url=first.url, upload_checksum=True)
    assert second.offset == 2 * CHUNK, second.offset
    second.upload()
    return hashlib.sha256(content).hexdigest()


if __name__ == "__main__":
    print(upload(*sys.argv[1:]))
