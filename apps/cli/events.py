"""`halo events`: one timeline from the event logs of the parent, the domains and the testbed.

`--json` gives each event as it was logged. For a person, the protocol's own traffic is left out,
and an event is labelled by its outcome:

    logged:  request   connect A1 to B3: lightpath 1
    shown:   set up    lightpath 1 from A1 to B3
"""

from __future__ import annotations

import json
import re
from contextlib import suppress
from datetime import datetime
from itertools import chain
from typing import TYPE_CHECKING, Annotated

import typer

from halo_sdn.controller.model.values import printable

from .options import AsJson
from .output import emit
from .signals import interruptible
from .testbed_options import Dir, operator_in

if TYPE_CHECKING:
    from ..deployment.timeline import LoggedEvent

#: The kinds that only `--all` shows. Any other is shown, so that no new kind of fault is hidden.
_ROUTINE_KINDS = frozenset({"message", "rules sent", "switch connected", "start"})

#: A logged kind and a pattern for its text, then the label and the text to show. The first match
#: counts, and an event that has none is shown as it was logged.
_OUTCOMES = (
    ("request", r"connect (.+?): blocked, (.*)", "blocked", r"\1: \2"),
    ("request", r"connect (.+): (lightpath .+)", "set up", r"\2 from \1"),
    ("request", r"disconnect (.+)", "released", r"lightpath \1"),
    ("cut", r"cutting (.+)", "cut", r"\1"),
    ("cut", r"silently cutting (.+)", "cut", r"\1, silently"),
    ("repair", r"repairing (.+)", "repaired", r"\1"),
    ("switchover", r"(.+ back on it)", "reverted", r"\1"),
)


def events(
    follow: Annotated[bool, typer.Option("--follow", "-f", help="Go on until Ctrl-C.")] = False,
    last: Annotated[
        int | None, typer.Option(metavar="N", min=0, help="Start with the last N events.")
    ] = None,
    show_all: Annotated[
        bool,
        typer.Option("--all", help="Also show controllers' messages, rule changes and start-up."),
    ] = False,
    folder: Dir = None,
    as_json: AsJson = False,
) -> None:
    """Show what happened to lightpaths and links, and any faults. --json gives every event."""
    from ..deployment.timeline import Timeline

    def wanted(event: LoggedEvent) -> bool:
        return show_all or as_json or event.kind not in _ROUTINE_KINDS

    deployment = operator_in(folder).folder
    timeline = Timeline(deployment)
    logged = timeline.read_new()
    if not logged:
        deployment.require_description()
    past = list(filter(wanted, logged))
    if last is not None:
        past = past[max(len(past) - last, 0) :]
    if as_json and not follow:
        emit({"events": [event.document() for event in past]})
        return
    coming = filter(wanted, timeline.follow() if follow else ())
    with suppress(KeyboardInterrupt), interruptible():
        for event in chain(past, coming):
            print(json.dumps(event.document()) if as_json else _line(event), flush=follow)


def _line(event: LoggedEvent) -> str:
    when = datetime.fromtimestamp(event.time).isoformat(" ", "milliseconds")
    # An event may quote a caller's input, and so hold a terminal's escape codes.
    who, label, text = map(printable, (event.who, *_label_and_text(event)))
    return f"{when}  {who:<12} {label:<16} {text}"


def _label_and_text(event: LoggedEvent) -> tuple[str, str]:
    if event.kind == "restoration" and {"lightpath", "active"} <= event.details.keys():
        lightpath = event.details["lightpath"]
        if event.details["active"]:
            return "restored", f"lightpath {lightpath} is on a restoration path"
        return "restoration over", f"the restoration path of lightpath {lightpath} is removed"
    for kind, pattern, label, text in _OUTCOMES:
        if kind == event.kind and (match := re.fullmatch(pattern, event.text)):
            return label, match.expand(text)
    return event.kind, event.text
