"""The commands that look into rules and what happens: flows, trace, verify, events, capture."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from itertools import chain
from pathlib import Path
from typing import IO, TYPE_CHECKING, Annotated

import typer

from halo_sdn.controller.errors import BadInput
from halo_sdn.controller.model.values import printable
from halo_sdn.controller.model.wording import counted, some

from .live import Dir, LinkWords, operator_in, say, stoppable
from .options import AsJson
from .output import emit, table, warn

if TYPE_CHECKING:
    from halo_sdn.controller.model.network import Json, Network

    from ..deployment.inspection import Inspection
    from ..deployment.timeline import LoggedEvent

PlanOpt = Annotated[
    Path | None,
    typer.Option(
        "--plan", metavar="FILE", help="Use a saved `halo plan --json`, and not the testbed."
    ),
]
#: A person gets this many faults, and `--json` gets all.
_FAULTS = 12
_LONGEST_CAPTURE = 10**7


def flows(
    node: Annotated[str, typer.Argument(metavar="NODE")],
    lightpath: Annotated[
        str | None, typer.Option(metavar="ID", help="Only what this lightpath or circuit may use.")
    ] = None,
    raw: Annotated[bool, typer.Option("--raw", help="In ovs-ofctl's syntax.")] = False,
    plan: PlanOpt = None,
    folder: Dir = None,
    as_json: AsJson = False,
) -> None:
    """Show a switch's flows, groups and meters, explained, with their counters."""
    seen = _inspect(plan, folder, [node])
    rules, switch = seen.rules(node, lightpath), seen.wiring[node]
    if as_json:
        wiring = {"dpid": switch.dpid, "client_port": switch.client_port, "ports": switch.ports}
        emit({"node": node, **wiring, "rules": rules})
    elif raw:
        for rule in rules:
            print(rule["raw"] + (f"  # packets: {_packets(rule)}" if "packets" in rule else ""))
    else:
        ports = "".join(f", {port} {link}" for link, port in switch.ports.items())
        print(f"{node} is switch s{switch.dpid}. Ports: {switch.client_port} the client{ports}.")
        _rules(rules, counters=plan is None)


def trace(
    name: Annotated[str, typer.Argument(metavar="ID", help="A lightpath or circuit.")],
    cut: Annotated[
        list[str] | None,
        typer.Option(metavar="LINK", help='Suppose this cut too: an id, or "A B". Repeatable.'),
    ] = None,
    reverse: Annotated[bool, typer.Option("--reverse", help="From target to source.")] = False,
    plan: PlanOpt = None,
    folder: Dir = None,
    as_json: AsJson = False,
) -> None:
    """Follow a frame rule by rule. Exit 1 if it does not arrive."""
    seen = _inspect(plan, folder)
    way = seen.trace(name, [_link(text, seen.plan.network) for text in cut or ()], reverse=reverse)
    if way["uncertain"]:
        warn(f"rules at {some(way['uncertain'])} cannot be followed; `halo verify` names them")
    if as_json:
        emit(way)
    else:
        _tell_way(way)
    if not way["delivered"]:
        raise typer.Exit(1)


def verify(
    file: Annotated[Path | None, typer.Argument(metavar="[FILE]", help="As --plan.")] = None,
    plan: PlanOpt = None,
    folder: Dir = None,
    as_json: AsJson = False,
) -> None:
    """Read the switches' tables, and prove delivery under every single cut. Exit 1 if not."""
    from ..deployment.inspection import audit_live, inspect_saved

    if file and plan:
        raise BadInput("give one plan: FILE or --plan FILE")
    saved = file or plan
    proof = (inspect_saved(saved, warn) if saved else audit_live(operator_in(folder))).verify()
    if as_json:
        emit(proof)
    else:
        _tell_proof(proof)
    if not proof["ok"]:
        raise typer.Exit(1)


def events(
    follow: Annotated[bool, typer.Option("--follow", "-f", help="Go on until Ctrl-C.")] = False,
    last: Annotated[
        int | None, typer.Option(metavar="N", min=0, help="Start with the last N events.")
    ] = None,
    folder: Dir = None,
    as_json: AsJson = False,
) -> None:
    """Show one timeline of requests, messages, rule changes, cuts and switchovers."""
    from ..deployment.timeline import Timeline

    home = operator_in(folder).folder
    timeline = Timeline(home)
    if not (past := timeline.news()):
        home.description  # noqa: B018  It raises where nothing was ever up.
    past = past if last is None else past[max(len(past) - last, 0) :]
    if as_json and not follow:
        emit({"events": [event._asdict() for event in past]})
        return
    with suppress(KeyboardInterrupt), stoppable():
        for event in chain(past, timeline.follow() if follow else ()):
            print(json.dumps(event._asdict()) if as_json else _line(event), flush=follow)


def capture(
    words: LinkWords = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="By default LINK.pcap; - for a pipe."),
    ] = None,
    count: Annotated[
        int | None, typer.Option(metavar="N", min=1, max=2**31 - 1, help="Stop after N frames.")
    ] = None,
    seconds: Annotated[float | None, typer.Option(metavar="S", help="Stop after so long.")] = None,
    folder: Dir = None,
    as_json: AsJson = False,
) -> None:
    """Record a fibre for Wireshark, until Ctrl-C. The outer VLAN id is the wavelength."""
    from halo_sdn.controller.formats.writers.files import safe_name

    from ..deployment.capture import capture

    if seconds is not None and not 0 < seconds <= _LONGEST_CAPTURE:
        raise BadInput(f"--seconds must be above 0 and at most {_LONGEST_CAPTURE:,}, not {seconds}")
    operator = operator_in(folder)
    link = operator.find_link(words or [])
    path = output or Path(f"{safe_name(link)}.pcap")
    if (piped := str(path) == "-") and (as_json or sys.stdout.isatty()):
        raise BadInput("-o - writes the pcap itself; send it to a pipe, and leave out --json")
    with stoppable():
        frames = capture(
            operator.testbed, link, lambda: _pcap(path, link), count=count, seconds=seconds
        )
    if as_json:
        emit({"link": link, "file": str(path), "frames": frames})
    elif not piped:
        print(f"Wrote {path}: {counted(frames, 'frame')} of {link}.")


def _inspect(plan: Path | None, folder: Path | None, nodes: list[str] | None = None) -> Inspection:
    from ..deployment.inspection import inspect_live, inspect_saved

    seen = inspect_saved(plan, warn) if plan else inspect_live(operator_in(folder), nodes)
    if seen.findings:
        warn(f"the plan is unsound, and `halo verify` says more. {seen.findings[0].text}")
    return seen


def _link(text: str, network: Network) -> str:
    """A link's id, or its two ends with a space between them. Names may hold spaces too."""
    from halo_sdn.controller.model.network import link_named

    halves = ((text[:at], text[at + 1 :]) for at, letter in enumerate(text) if letter == " ")
    ends = next((pair for pair in halves if set(pair) <= network.domain_of.keys()), None)
    return link_named(network, ends if ends and text not in network.link else [text])


def _rules(rules: list[Json], *, counters: bool) -> None:
    rows = [[_label(rule), *[_packets(rule)] * counters, _sentence(rule)] for rule in rules]
    if rows:
        table(["rule", *["packets"] * counters, "what it does"], rows)
    else:
        print("No rules.")


def _label(rule: Json) -> str:
    """Such as `table 0` or `group 65545`."""
    key = {"flow": "table=", "group": "group_id=", "meter": "meter="}[rule["kind"]]
    number = rule["raw"].partition(key)[2].replace(",", " ").split()[0]
    return f"{'table' if rule['kind'] == 'flow' else rule['kind']} {number}"


def _sentence(rule: Json) -> str:
    return str(rule["text"]) + ("" if rule["planned"] else f" `{rule['raw']}`")


def _packets(rule: Json) -> str:
    if rule.get("bucket_packets"):
        return " + ".join(map(str, rule["bucket_packets"]))
    dropped = f" ({rule['dropped']} dropped)" if rule.get("dropped") else ""
    return f"{rule.get('packets', '-')}{dropped}"


def _tell_way(way: Json) -> None:
    cuts = f"{', '.join(way['cut'])} cut" if way["cut"] else "no cut"
    print(f"{way['id']} from {way['source']} to {way['target']}, with {cuts}")
    rows = [
        ["" if at else step["node"], _label(rule), _sentence(rule)]
        for step in way["steps"]
        for at, rule in enumerate(step["rules"])
    ]
    if rows:
        table(["node", "rule", "what it does"], rows)
    nodes = [step["node"] for step in way["steps"]]
    if way["delivered"]:
        print(f"Delivered after {counted(len(nodes) - 1, 'hop')}: {' > '.join(nodes)}")
    else:
        why = way["why"] or "it comes out at the wrong client, or with its tags changed"
        print(f"Lost at {nodes[-1]}: {why}. Its way: {' > '.join(nodes)}")


def _tell_proof(proof: Json) -> None:
    faults = proof["faults"]
    read = f"{counted(proof['rules'], 'rule')} in {proof['switches']:,} switches"
    for fault in faults[:_FAULTS]:
        print(f"{fault['kind']}: {fault['text']}")
    if faults:
        rest = "; --json lists all" if faults[_FAULTS:] else ""
        print(f"Failed: {counted(len(faults), 'fault')} among {read}{rest}.")
        return
    deaths = f" and {counted(proof['dead_nodes'], 'dead node')}" if proof["dead_nodes"] else ""
    gaps = [f"{name} ({some(links, 3)})" for name, links in proof["unprotected"].items()]
    but = f",\nexcept where the plan says that they are unprotected: {some(gaps)}" if gaps else ""
    print(
        f"Verified: {read} deliver {counted(proof['services'], 'connection')} both ways under "
        f"each of {counted(proof['cuts'], 'cut')}{deaths}{but}.\n"
        f"No frame loops or goes astray under any of {counted(proof['pairs'], 'pair')} of cuts."
    )
    if proof["cut"]:
        print(f"Cut now: {some(proof['cut'])}. The proof starts from a network with no cut.")


def _line(event: LoggedEvent) -> str:
    when = datetime.fromtimestamp(event.time).isoformat(" ", "milliseconds")
    who, kind, text = map(printable, event[1:])
    return f"{when}  {who:<12} {kind:<16} {text}"


@contextmanager
def _pcap(path: Path, link: str) -> Iterator[IO[bytes]]:
    try:
        piped = str(path) == "-"
        with open(sys.stdout.fileno() if piped else path, "wb", closefd=not piped) as file:
            say(f"Capturing on {link}; Ctrl-C stops.")
            yield file
    except BrokenPipeError:
        raise
    except OSError as error:
        raise BadInput(f"cannot write {path}: {error.strerror}") from None
