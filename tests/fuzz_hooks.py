"""Steers schemathesis: towards things that exist, away from other machines, and clear of its own key."""

import itertools
import os
import re
from collections.abc import Callable
from typing import Any
from urllib.parse import quote

import requests
import schemathesis

SERVER = os.environ["FUZZ_SERVER_URL"]
SINK = os.environ["FUZZ_SINK_URL"]
NOBODY = "00000000-0000-4000-8000-000000000000"

api = requests.Session()
api.trust_env = False
api.headers["Authorization"] = f"Bearer {os.environ['FUZZ_API_KEY']}"
serial = itertools.count()
calls = itertools.count()
own_ids = [api.get(f"{SERVER}/v1/{things}").json()["data"][0]["id"] for things in ("users", "keys")]

schemathesis.serializer.alias("application/offset+octet-stream", "application/octet-stream")


def make(route: str, **fields: Any) -> str:
    """A policy or a limit that the fuzzer has brought about may refuse."""
    return api.post(f"{SERVER}/v1/{route}", json=fields).json().get("id", NOBODY)


MAKERS: dict[str, Callable[[], str]] = {
    "file": lambda: make("files?name=a.txt"),
    "folder": lambda: make("folders", name="a"),
    "collection": lambda: make("collections", name="a"),
    "share": lambda: make("shares", file_id=MAKERS["file"]()),
    "key": lambda: make("keys", name="a"),
    "user": lambda: make("users", email=f"user{next(serial)}@example.com"),
    "webhook": lambda: make("webhooks", url=SINK, events=["webhook.deleted"]),
    "hold": lambda: make("audit/holds", file_id=MAKERS["file"]()),
}


def on_loopback(value: Any, is_address: bool = False) -> Any:
    """Moves whatever the server might connect to under the sink's URL."""
    if isinstance(value, dict):
        words = ("url", "uri", "issuer", "endpoint")
        return {
            name: on_loopback(field, is_address or any(word in str(name).lower() for word in words))
            for name, field in value.items()
        }
    if isinstance(value, list):
        return [on_loopback(item, is_address) for item in value]
    if isinstance(value, str) and value and (is_address or "://" in value):
        return f"{SINK}/{quote(value, errors='replace')}"
    return value


def name_real_things(case: schemathesis.Case) -> None:
    """A random id gets no further than a 404."""
    for thing, parameter in re.findall(r"/(\w+)s/\{(\w+)\}", case.path):
        if thing in MAKERS:
            case.path_parameters[parameter] = MAKERS[thing]()
    if isinstance(case.body, dict):
        named = [thing for thing in MAKERS if f"{thing}_id" in case.body]
        if case.path in ("/v1/shares", "/v1/shares/send"):
            named = named or ["file"]
        for thing in named[:1]:
            case.body[f"{thing}_id"] = MAKERS[thing]()
        for thing in named[1:]:
            del case.body[f"{thing}_id"]
    if "Tus-Resumable" in case.headers:
        case.headers["Tus-Resumable"] = "1.0.0"


@schemathesis.hook
def before_call(_context: schemathesis.HookContext, case: schemathesis.Case, _kwargs: dict[str, Any]) -> None:
    case.body = on_loopback(case.body)
    if next(calls) % 4:
        name_real_things(case)
    if case.method.upper() != "GET":
        for name, value in case.path_parameters.items():
            if value in own_ids:
                case.path_parameters[name] = NOBODY
