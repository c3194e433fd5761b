"""Prints the document of `halo status`, as JSON or for a person."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

from halo_sdn.controller.model.wording import counted, some

from .output import emit, table

if TYPE_CHECKING:
    from halo_sdn.controller.model.network import Json

#: A person gets this many hosts and reasons for waiting, and `--json` gets all.
_MAX_ROWS = 25


def report_status(status: Json, as_json: bool) -> None:
    if as_json:
        emit(status)
    else:
        _print_status(status)
    sys.stdout.flush()  # `halo up` goes on running, and a script may be waiting for these lines.


def _print_status(status: Json) -> None:
    print(f"{status['network']} under {status['scheme']}")
    _print_processes(status)
    testbed = status["testbed"]
    if status["started_by"] == "up" and not testbed["up"]:
        print("The switches are gone: run `halo down`, then `halo up`.")
    if "datapath" in testbed:
        delay = ", with each fibre's delay" if testbed["fibre_delay"] else ""
        print(f"Datapath: {testbed['datapath']}{delay}")
    if "hosts" in status:
        _print_found(status)
    print(f"Cut: {', '.join(status['cut']) or 'nothing'}")
    page = status["page"]
    if page and page["up"]:
        print(f"Page: {page['url']}")
    elif page:
        print(f"Page: {_state(page)}; `halo restart page` starts it again")
    if status["started_by"] != "up" or not status["ready"]:
        _print_readiness(status["waiting"])


def _print_processes(status: Json) -> None:
    controllers = [("parent", status["parent"]), *status["domains"].items()]
    header = ["process", "state", "pid", "url"]
    rows = [[name, _state(each), each["pid"] or "-", each["url"]] for name, each in controllers]
    if status["started_by"] == "attach":
        header += ["switches call", "switches"]
        for row, (_, each) in zip(rows, controllers, strict=True):
            row += [each.get("openflow", ""), some(each.get("switches", ()))]
    table(header, rows)


def _print_found(status: Json) -> None:
    hosts = status["hosts"]
    print(f"Found: {counted(status['links'], 'fibre')} and {counted(len(hosts), 'host')}")
    if hosts:
        rows = [[", ".join(h["ips"]) or "-", h["mac"], f"{h['node']}:{h['port']}"] for h in hosts]
        table(["host", "MAC", "port"], rows[:_MAX_ROWS])
    if len(hosts) > _MAX_ROWS:
        print(f"... and {len(hosts) - _MAX_ROWS} more; --json lists all")


def _print_readiness(waiting: dict[str, str]) -> None:
    print("Not ready:" if waiting else "Ready.")
    by_reason: dict[str, list[str]] = {}
    for name, reason in waiting.items():
        by_reason.setdefault(reason, []).append(name)
    for reason, names in list(by_reason.items())[:_MAX_ROWS]:
        print(f"  {some(names)}: {reason}")


def _state(process: Json) -> str:
    if not process["up"]:
        return "not answering" if process["pid"] else "dead"
    if process["waiting"]:
        return f"waiting for {some(process['waiting'])}"
    return "up"
