"""What `halo cycles` found: as JSON, for a person, and as a picture."""

from pathlib import Path

from halo_sdn.controller.model.network import Json

from .cycle_methods import Entry, Found
from .output import table

#: A person gets this many rows of a list, and `--json` gets all.
_ROWS = 40
#: Of cycles that are alternatives, this many are drawn.
_PANELS = 6


def document(found: Found) -> Json:
    result: Json = {
        "method": found.method,
        "cycles": [
            {"nodes": cycle.nodes, "links": cycle.links, "efficiency": efficiency} | extra
            for cycle, efficiency, extra in found.entries
        ],
    }
    if design := found.design:
        result["backups"] = {
            link: way.links if way.nodes[0] == design.graph.ends[link][0] else way.links[::-1]
            for link, way in design.backups.items()
        }
        result |= {"unprotected": design.unprotected, "metrics": design.metrics._asdict()}
    if found.optimal is not None:
        result |= {"optimal": found.optimal, "timed_out": found.timed_out}
    return result


def tell(found: Found) -> None:
    rows = [
        [_name(found, entry, n), len(entry.cycle), f"{entry.efficiency:.2f}", _round_trip(entry)]
        for n, entry in enumerate(found.entries[:_ROWS], 1)
    ]
    if rows:
        table(["cycle", "links", "efficiency", "nodes"], rows)
        _more(len(found.entries))
        print()
    if (design := found.design) and design.backups:
        backups = list(design.backups.items())
        rows = [[link, len(way.links), " - ".join(way.nodes)] for link, way in backups[:_ROWS]]
        table(["link", "hops", "backup"], rows)
        _more(len(backups))
        print()
    if design and design.unprotected:
        print(f"Unprotected: {', '.join(design.unprotected[:_ROWS])}")
        _more(len(design.unprotected))
    print("\n".join(_summary(found)))


def draw(found: Found, path: Path) -> None:
    from ..plots.cycles import Panel, draw_cycles

    numbered = list(enumerate(found.entries, 1))
    if found.aim:
        by_efficiency = sorted(numbered[1:], key=lambda pair: -pair[1].efficiency)
        panels = [
            Panel({"": e.cycle}, f"cycle {n}: {len(e.cycle)} links, efficiency {e.efficiency:.2f}")
            for n, e in sorted(numbered[:1] + by_efficiency[: _PANELS - 1])
        ]
    else:
        names = (f"{_name(found, e, f'cycle {n}')}: {len(e.cycle)} links" for n, e in numbered)
        panels = [Panel(dict(zip(names, (e.cycle for e in found.entries), strict=True)))]
    title = _summary(found)
    if found.aim and len(panels) < len(numbered):
        title.append("Shown: the shortest, and the most efficient.")
    unprotected = found.design.unprotected if found.design else []
    draw_cycles(found.network, panels or [Panel({})], path, title, found.marked, unprotected)


def _name(found: Found, entry: Entry, number: int | str) -> str:
    if "domain" not in entry.extra or len(found.network.domains) == 1:
        return str(number)
    return "global" if entry.extra["domain"] is None else f"domain {entry.extra['domain']}"


def _round_trip(entry: Entry) -> str:
    virtual = entry.extra.get("virtual", ())
    steps = zip(entry.cycle.nodes, entry.cycle.links, strict=True)
    text = "".join(f"{node} {'~' if link in virtual else '-'} " for node, link in steps)
    return text + entry.cycle.nodes[0]


def _summary(found: Found) -> list[str]:
    count = len(found.entries)
    head = f"{found.method} on {found.network.name}: {count or 'no'} cycle{'s' * (count != 1)}"
    if found.aim:
        efficiencies = [entry.efficiency for entry in found.entries]
        if not efficiencies:
            return [f"{head} {found.aim}"]
        shortest = min(len(entry.cycle) for entry in found.entries)
        return [
            f"{head} {found.aim}",
            f"The shortest has {shortest} links. Efficiency: "
            f"{max(efficiencies):.2f} at best, {sum(efficiencies) / count:.2f} on average.",
        ]
    if not found.design:
        return [head]
    m = found.design.metrics
    proof = {True: ", proven optimal", False: ", not proven optimal", None: ""}[found.optimal]
    return [
        f"{head} protect{'s' * (count == 1)} {m.P} of {len(found.network.links)} links (P){proof}",
        f"Backups use {m.B} links (B), and take {m.H:.2f} hops on average (H), {m.Hmax} at most.",
        f"A cut switches {m.S:.2f} nodes along its backup on average (S), {m.Smax} at most.",
    ]


def _more(count: int) -> None:
    if count > _ROWS:
        print(f"... and {count - _ROWS} more; --json lists all")
