"""Read a plan back from the JSON that `halo plan` or `halo show` printed.

The file may have been edited, or made by another tool. If it is malformed, BadInput names the
place. If it is well formed but a route cannot work, that route is left out and listed in the
plan's `flaws`, so that `halo verify` can report them all.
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
from ..formats.readers.modulation_formats import formats_in
from ..formats.readers.source_file import errors_in, warnings_in
from ..formats.text import read_text
from ..model.channels import Channel
from ..model.limits import MAX_UNITS
from ..model.network import MAX_WAVELENGTHS, Json, Network
from ..model.rates import rate
from ..model.sites import BORDERS
from ..model.values import mapping, name, number, sequence, whole
from ..model.wording import Warn, ignore
from ..rules.clients import Service
from ..schemes.options import Options
from ..schemes.registry import GROOMING
from .detours import Detour
from .lightpaths import Lightpath
from .plan import FORMAT_VERSION, Plan
from .rebuilding import Rebuilder, SavedCircuit, SavedLightpath
from .signals import overlaps

_Value = TypeVar("_Value")
_REQUIRED: Any = object()


@dataclass(frozen=True)
class SavedPlan(Plan):
    """A plan read from a file.

    A link or node counts as protected if the file says so, whether or not the file has a detour for
    it. Otherwise a missing detour would pass verification as an unprotected link.
    """

    saved_lightpaths: Mapping[str, SavedLightpath] = field(default_factory=dict)
    #: What was left out as it cannot work, a sentence for each.
    flaws: Sequence[str] = ()
    #: The cycles that the file lists. They are only drawn: the detours make the rules.
    saved_cycles: Sequence[Json] = ()

    def cycles(self) -> list[Json]:
        return list(self.saved_cycles)

    def services(self) -> list[Service]:
        lightpaths = self.lightpaths_by_service()
        return [
            replace(service, unprotected=self._declared_unprotected(lightpaths[service.id]))
            for service in super().services()
        ]

    def unprotected_nodes(self, lightpath: Lightpath) -> list[str]:
        declared = self.saved_lightpaths[lightpath.id].unprotected_nodes
        return list(lightpath.nodes[1:-1] if declared is None else declared)

    def _declared_unprotected(self, lightpaths: Sequence[Lightpath]) -> frozenset[str]:
        saved = (self.saved_lightpaths[lightpath.id] for lightpath in lightpaths)
        return frozenset(link for lightpath in saved for link in lightpath.unprotected)


def load_plan(path: Path, warn: Warn = ignore) -> SavedPlan:
    with errors_in(path):
        text = read_text(path, warnings_in(path, warn))
    with errors_in(path, text):
        return plan_from(parse_json(text))


def plan_from(document: object) -> SavedPlan:
    """The plan in a parsed JSON document."""
    fields = mapping(document, "a plan")
    with at(("version",)):
        if whole(fields.get("version", 1), "version", 1, 10**9) > FORMAT_VERSION:
            raise BadInput(
                f"version {fields['version']} is newer than {FORMAT_VERSION}; upgrade HALO"
            )
    if not (isinstance(fields.get("network"), dict) and "lightpaths" in fields):
        raise BadInput("not a plan, which has `network` and `lightpaths`; save `halo plan --json`")
    network = own.read({"network": fields["network"]}, "network")
    plan = _JsonObject(fields, (), network)
    lightpaths = {path.id: path for path in map(_lightpath, plan.objects_with_ids("lightpaths"))}
    circuits = [_circuit(entry) for entry in plan.objects_with_ids("circuits", [])]
    spare, rebuilder = _spare(plan), Rebuilder(network, carriers=bool(circuits))
    options, sites = _optics(plan)
    # One view stands for all the domains. Its scheme serves only to tell `Plan.grooms`.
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
        sites=sites,
    )
    scheme = plan.get("scheme", name, "")
    saved = SavedPlan(
        scheme,
        network,
        [view],
        (),
        options,
        saved_lightpaths=lightpaths,
        flaws=rebuilder.flaws,
        saved_cycles=[_cycle(entry) for entry in plan.objects("cycles", [])],
    )
    if saved.transmission:
        rebuilder.flaws += (flaw for path in saved.lightpaths for flaw in saved.signals.flaws(path))
        rebuilder.flaws += overlaps(saved.lightpaths, network.graph)
    return saved


@dataclass(frozen=True, slots=True)
class _JsonObject:
    """An object in the document, with its place there, so that an error can name the line.

    Its methods take a `read` function, which is given a value and the value's name for messages.
    It returns the checked value, or raises BadInput. A key with no `default` is required.
    """

    fields: Json
    key_path: KeyPath
    network: Network

    def get(self, key: str, read: Callable[[Any, str], _Value], default: Any = _REQUIRED) -> _Value:
        """The value of a key. A null counts as absent."""
        if self.fields.get(key) is not None:
            with at((*self.key_path, key)):
                return read(self.fields[key], self._location(key))
        if default is _REQUIRED:
            raise BadInputAt(f"{self._location(key)} is missing", self.key_path)
        absent: _Value = default
        return absent

    def each(
        self, key: str, read: Callable[[Any, str], _Value], default: Any = _REQUIRED
    ) -> tuple[_Value, ...]:
        """The items of the list under a key."""
        values = []
        for index, item in enumerate(self.get(key, sequence, default)):
            with at((*self.key_path, key, index)):
                values.append(read(item, f"{self._location(key)}[{index}]"))
        return tuple(values)

    def objects(self, key: str, default: Any = _REQUIRED) -> Iterator["_JsonObject"]:
        for index, fields in enumerate(self.each(key, mapping, default)):
            yield _JsonObject(fields, (*self.key_path, key, index), self.network)

    def objects_with_ids(self, key: str, default: Any = _REQUIRED) -> Iterator["_JsonObject"]:
        """The objects of the list under a key, each of which must have a different `id`."""
        seen = set()
        for entry in self.objects(key, default):
            entry_id = entry.get("id", name)
            if entry_id in seen:
                raise BadInputAt(f"two {key} have the id {entry_id!r}; rename one", entry.key_path)
            seen.add(entry_id)
            yield entry

    def hops(self, key: str, default: Any = _REQUIRED) -> tuple[Channel, ...]:
        return tuple(
            Channel(
                hop.get("link", self.link),
                hop.get("wavelength", _vlan_id),
                hop.get("width", _vlan_id, 1),
            )
            for hop in self.objects(key, default)
        )

    def node(self, value: object, what: str) -> str:
        return self.network.require_node(name(value, what))

    def link(self, value: object, what: str) -> str:
        if isinstance(value, str) and value in self.network.link:
            return value
        raise unknown("link", name(value, what), self.network.link)

    def _location(self, key: str) -> str:
        """A key's name for messages, such as `lightpaths[2].working`."""
        steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in self.key_path)
        return f"{''.join(steps)}.{key}".removeprefix(".")


def _vlan_id(value: object, what: str) -> int:
    """A wavelength, a width or a client's VLAN id. A VLAN tag limits them all to one range."""
    return whole(value, what, 1, MAX_WAVELENGTHS)


def _lightpath(entry: _JsonObject) -> SavedLightpath:
    detours = (
        Detour(d.get("link", d.link), d.get("from", d.node), d.get("to", d.node), d.hops("hops"))
        for d in entry.objects("detours")
    )
    protects_nodes = "unprotected_nodes" in entry.fields
    return SavedLightpath(
        entry.get("id", name),
        entry.get("source", entry.node),
        entry.get("target", entry.node),
        entry.hops("working"),
        tuple(detours),
        entry.each("unprotected", entry.link, []),
        entry.each("unprotected_nodes", entry.node) if protects_nodes else None,
        entry.get("vlan", _vlan_id, None),
        entry.hops("stand_in", []),
        entry.get("gbps", rate, None),
    )


def _optics(plan: _JsonObject) -> tuple[Options, tuple[str, ...]]:
    """The limits on light that the plan says it keeps, and its sites."""
    fields = plan.get("optics", mapping, None)
    if not fields:
        return Options(), ()
    optics = _JsonObject(fields, ("optics",), plan.network)
    is_flexible = optics.get("grid", name, "fixed") == "flex"
    options = Options(
        conversion=BORDERS,  # The view has the sites.
        reach=optics.get("reach_km", lambda value, what: number(value, what, 1e-9), None),
        grid="flex" if is_flexible else "fixed",
        formats=formats_in({"optics": fields}, ignore) if fields.get("formats") else None,
    )
    if is_flexible:
        guard = optics.get("guard", lambda value, what: whole(value, what, 0, MAX_WAVELENGTHS), 1)
        options = replace(options, guard=guard)
    return options, optics.each("sites", optics.node)


def _cycle(entry: _JsonObject) -> Json:
    return {
        "domain": entry.get("domain", name, None),
        "nodes": list(entry.each("nodes", entry.node)),
    }


def _circuit(entry: _JsonObject) -> SavedCircuit:
    return SavedCircuit(
        entry.get("id", name),
        entry.get("source", entry.node),
        entry.get("target", entry.node),
        entry.get("units", lambda value, what: whole(value, what, 1, MAX_UNITS)),
        entry.each("lightpaths", name),
    )


def _spare(plan: _JsonObject) -> dict[str, list[int]]:
    spare = _JsonObject(plan.get("spare", mapping), ("spare",), plan.network)
    with at(spare.key_path):
        return {
            spare.link(link, "a link"): list(spare.each(link, _vlan_id)) for link in spare.fields
        }
