"""Usage: verify_bundle.py BUNDLE VERIFIER_KEY. It shares no code with Sharelog."""

import json
import sys
from base64 import b64decode
from hashlib import sha256
from zipfile import ZipFile

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey


def require(holds: object, fault: str) -> None:
    if not holds:
        sys.exit(fault)


def root(hashes: list[bytes]) -> bytes:
    if len(hashes) == 1:
        return hashes[0]
    split = 1 << (len(hashes) - 1).bit_length() - 1
    return sha256(b"\1" + root(hashes[:split]) + root(hashes[split:])).digest()


bundle = ZipFile(sys.argv[1])
name, key_id, key = sys.argv[2].strip().split("+", 2)

# The key signed the checkpoint.
text, signatures = bundle.read("checkpoint").decode().split("\n\n")
signed = [b64decode(line.split()[2]) for line in signatures.splitlines() if line.split()[1] == name]
ours = [signature[4:] for signature in signed if signature[:4].hex() == key_id]
require(ours, "the checkpoint is not signed by this key")
Ed25519PublicKey.from_public_bytes(b64decode(key)[1:]).verify(ours[0], f"{text}\n".encode())

# The checkpoint covers exactly these events.
_origin, size, signed_root = text.split("\n")
lines = bundle.read("events.jsonl").removesuffix(b"\n").split(b"\n")
require(len(lines) == int(size), "the number of events is not the signed one")
require(root([sha256(b"\0" + line).digest() for line in lines]) == b64decode(signed_root), "wrong root")

# Each personal item has the hash that its event names, or an event says that it was erased.
events = [json.loads(line) for line in lines]
missing = {(e["seq"], index): item for e in events for index, item in enumerate(e.get("personal", []))}
for line in bundle.open("personal.jsonl"):
    entry, item = json.loads(line), line.split(b'"item":', 1)[1].rstrip()[:-1]
    promised = missing.pop((entry["seq"], entry["index"]))
    require(sha256(item).hexdigest() == promised["hash"], f"an item of event {entry['seq']} was changed")
erasures = [e["data"]["erased"] for e in events if e["type"] in ("audit.erased", "audit.retention_applied")]
for (seq, index), promised in missing.items():
    in_run = any(first <= seq <= last for erased in erasures for first, last in erased["visitors"])
    listed = any([seq, index] in erased["items"] for erased in erasures)
    require(listed or (in_run and promised["kind"] == "visitor"), f"an item of event {seq} is missing")

print(f"{size} events verified")
