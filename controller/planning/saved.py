"""A plan read back from the JSON that `halo plan` or `halo show` printed.

What cannot be read is an error. What reads well but cannot work is a flaw, and is left out.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from ..domain.view import DomainView
from ..errors import BadInput, unknown
from ..formats.locations import BadInputAt, KeyPath, at
from ..formats.readers import own
from ..formats.readers.document import parse_json
from ..formats.readers.source_file import errors_in, warnings_in
from ..formats.text import read_text
from ..model.channels import Channel
from ..model.limits import MAX_UNITS
from ..model.network import MAX_WAVELENGTHS, Json, Network
from ..model.values import mapping, name, sequence, whole
from ..model.wording import Warn, ignore
from ..rules.clients import Service
from ..schemes.options import Options
from ..schemes.registry import GROOMING
from .detours import Detour
from .lightpaths import Lightpath
from .plan import FORMAT_VERSION, Plan
from .rebuilding import Rebuilder, SavedCircuit, SavedLightpath

_Value = TypeVar("_Value")
_REQUIRED: Any = object()


@dataclass(frozen=True)
class SavedPlan(Plan):
    """It owes its clients what the file promises, whether or not the file's detours can give it."""

    promises: Mapping[str, SavedLightpath] = field(default_factory=dict)
    flaws: Sequence[str] = ()

    def services(self) -> list[Service]:
        under = self.lightpaths_by_service()
        return [replace(s, unprotected=self._gaps(under[s.id])) for s in super().services()]

    def unprotected_nodes(self, lightpath: Lightpath) -> list[str]:
        excepted = self.promises[lightpath.id].unprotected_nodes
        return list(lightpath.nodes[1:-1] if excepted is None else excepted)

    def _gaps(self, lightpaths: Sequence[Lightpath]) -> frozenset[str]:
        return frozenset(link for p in lightpaths for link in self.promises[p.id].unprotected)


def load_plan(path: Path, warn: Warn = ignore) -> SavedPlan:
    with errors_in(path):
        text = read_text(path, warnings_in(path, warn))
    with errors_in(path, text):
        return plan_from(parse_json(text))


def plan_from(document: object) -> SavedPlan:
    form = mapping(document, "a plan")
    with at(("version",)):
        if whole(form.get("version", 1), "version", 1, 10**9) > FORMAT_VERSION:
            raise BadInput(
                f"version {form['version']} is newer than {FORMAT_VERSION}; upgrade HALO"
            )
    if not (isinstance(form.get("network"), dict) and "lightpaths" in form):
        raise BadInput("not a plan, which has `network` and `lightpaths`; save `halo plan --json`")
    network = own.read({"network": form["network"]}, "network")
    plan = _Entry(form, (), network)
    lightpaths = {path.id: path for path in map(_lightpath, plan.identified("lightpaths"))}
    circuits = [_circuit(entry) for entry in plan.identified("circuits", [])]
    spare, rebuilder = _spare(plan), Rebuilder(network, carriers=bool(circuits))
    view = DomainView(
        domain="",
        scheme=GROOMING[0] if circuits else "",
        cross_connects=rebuilder.cross_connects(lightpaths.values(), circuits, spare),
        spare=spare,
        cycles=(),
        aliases={},
        protects_nodes=any(path.unprotected_nodes is not None for path in lightpaths.values()),
        failed_links=plan.each("cut", plan.link, []),
        searches=0,
        warnings=(),
        report={},
    )
    scheme = plan.get("scheme", name, "")
    return SavedPlan(
        scheme, network, [view], (), Options(), promises=lightpaths, flaws=rebuilder.flaws
    )


@dataclass(frozen=True, slots=True)
class _Entry:
    """An object in the document, which knows its place for the sake of errors."""

    form: Json
    trail: KeyPath
    network: Network

    def get(self, key: str, read: Callable[[Any, str], _Value], default: Any = _REQUIRED) -> _Value:
        if self.form.get(key) is not None:
            with at((*self.trail, key)):
                return read(self.form[key], self._title(key))
        if default is _REQUIRED:
            raise BadInputAt(f"{self._title(key)} is missing", self.trail)
        absent: _Value = default
        return absent

    def each(
        self, key: str, read: Callable[[Any, str], _Value], default: Any = _REQUIRED
    ) -> tuple[_Value, ...]:
        values = []
        for index, item in enumerate(self.get(key, sequence, default)):
            with at((*self.trail, key, index)):
                values.append(read(item, f"{self._title(key)}[{index}]"))
        return tuple(values)

    def entries(self, key: str, default: Any = _REQUIRED) -> Iterator["_Entry"]:
        for index, form in enumerate(self.each(key, mapping, default)):
            yield _Entry(form, (*self.trail, key, index), self.network)

    def identified(self, key: str, default: Any = _REQUIRED) -> Iterator["_Entry"]:
        seen = set()
        for entry in self.entries(key, default):
            if (title := entry.get("id", name)) in seen:
                raise BadInputAt(f"two {key} have the id {title!r}; rename one", entry.trail)
            seen.add(title)
            yield entry

    def hops(self, key: str, default: Any = _REQUIRED) -> tuple[Channel, ...]:
        hops = self.entries(key, default)
        return tuple(Channel(h.get("link", self.link), h.get("wavelength", _tag)) for h in hops)

    def node(self, value: object, what: str) -> str:
        return self.network.require_node(name(value, what))

    def link(self, value: object, what: str) -> str:
        if isinstance(value, str) and value in self.network.link:
            return value
        raise unknown("link", name(value, what), self.network.link)

    def _title(self, key: str) -> str:
        """Such as `lightpaths[2].working`."""
        steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in self.trail)
        return f"{''.join(steps)}.{key}".removeprefix(".")


def _tag(value: object, what: str) -> int:
    return whole(value, what, 1, MAX_WAVELENGTHS)


def _lightpath(entry: _Entry) -> SavedLightpath:
    detours = (
        Detour(d.get("link", d.link), d.get("from", d.node), d.get("to", d.node), d.hops("hops"))
        for d in entry.entries("detours")
    )
    protects_nodes = "unprotected_nodes" in entry.form
    return SavedLightpath(
        entry.get("id", name),
        entry.get("source", entry.node),
        entry.get("target", entry.node),
        entry.hops("working"),
        tuple(detours),
        entry.each("unprotected", entry.link, []),
        entry.each("unprotected_nodes", entry.node) if protects_nodes else None,
        entry.get("vlan", _tag, None),
        entry.hops("stand_in", []),
    )


def _circuit(entry: _Entry) -> SavedCircuit:
    return SavedCircuit(
        entry.get("id", name),
        entry.get("source", entry.node),
        entry.get("target", entry.node),
        entry.get("units", lambda value, what: whole(value, what, 1, MAX_UNITS)),
        entry.each("lightpaths", name),
    )


def _spare(plan: _Entry) -> dict[str, list[int]]:
    spare = _Entry(plan.get("spare", mapping), ("spare",), plan.network)
    with at(spare.trail):
        return {spare.link(link, "a link"): list(spare.each(link, _tag)) for link in spare.form}
