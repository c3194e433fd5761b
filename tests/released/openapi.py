"""A process's description of its HTTP API, without the prose."""

from pathlib import Path
from urllib.parse import urljoin

from tests.live import http

RECORD = Path(__file__).with_name("openapi.json")


def shape(url):
    status, document = http(urljoin(url, "/openapi.json"))
    assert status == 200, document
    del document["info"]["version"]
    return _without_prose(document)


def broken(released, now, where=""):
    """What a later API has changed or dropped. It may add routes, fields, items and enum values."""
    if isinstance(released, dict) and isinstance(now, dict):
        if now.get("required") and not released.get("required"):
            yield f"{where} requires more"
        for key, value in released.items():
            yield from broken(value, now.get(key), f"{where}/{key}")
    elif where.endswith("/enum") and isinstance(now, list):
        yield from (f"{where} lacks {value!r}" for value in released if value not in now)
    elif where.endswith("/prefixItems") and isinstance(now, list):  # `minItems` must stay.
        yield from broken(released, now[: len(released)], f"{where}[:]")
    elif where.endswith("/maxItems") and isinstance(now, int):
        yield from [f"{where} has shrunk"] * (now < released)
    elif released != now:
        yield f"{where} was {released!r}, and is {now!r}"


def _without_prose(value):
    if isinstance(value, list):
        return [_without_prose(item) for item in value]
    if not isinstance(value, dict):
        return value
    # A property may have one of these names too, but its value is then a schema.
    return {
        key: _without_prose(item)
        for key, item in value.items()
        if not (key in ("summary", "description") and isinstance(item, str))
    }
