"""The record of how a running testbed was built.

It is a file, and not a call on the supervisor, because the supervisor of an older HALO would die
of a call that it does not know, and take its testbed with it.
"""

import json
from pathlib import Path
from typing import TypedDict


class TestbedSettings(TypedDict):
    #: "kernel" or "user".
    datapath: str
    fibre_delay: bool


def write_settings(path: Path, settings: TestbedSettings) -> None:
    # Another process may read it at any moment, and must not find half of it.
    draft = path.with_suffix(".draft")
    draft.write_text(json.dumps(settings), encoding="utf-8")
    draft.replace(path)


def read_settings(path: Path) -> TestbedSettings:
    """The recorded settings. A HALO that recorded none had only user space, and no delay."""
    try:
        settings: TestbedSettings = json.loads(path.read_text(encoding="utf-8"))
    except FileNotFoundError:
        return {"datapath": "user", "fibre_delay": False}
    return settings
