"""Follow a frame from switch to switch, rule by rule, with some links down."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from ..model.network import Network
from ..model.wiring import Wiring
from .clients import Service, client_mac
from .model import Flow, Group, Tables
from .pipeline import Failover, Frame, Lookup, Pipeline, Tag, Tags


class Fate(StrEnum):
    #: It left by a client port: not necessarily the right one, nor unchanged.
    DELIVERED = "delivered"
    DROPPED = "dropped"
    LOOP = "loop"
    #: It met rules that are ambiguous, that copy it, or that a switch would not accept.
    BROKEN = "broken"


@dataclass(frozen=True, slots=True)
class Step:
    """What one switch does with the frame."""

    node: str
    in_port: int
    tags_in: Tags
    #: Each table searched and each group visited, in order.
    used: tuple[Lookup | Failover, ...]
    #: The links whose being up or down had a say.
    links_met: tuple[str, ...]
    out_port: int | None = None
    tags_out: Tags = ()
    #: The link that carries it on. Without one the frame ends here, as `fate` and `why` tell.
    link: str | None = None
    fate: Fate | None = None
    why: str = ""

    @property
    def rules(self) -> list[Flow | Group]:
        rules = [use.flow if isinstance(use, Lookup) else use.group for use in self.used]
        return [rule for rule in rules if rule is not None]


class Trace(NamedTuple):
    """The frame as it entered, and its way. It ends at the last step's node."""

    frame: Frame
    steps: list[Step]
    fate: Fate
    why: str

    @property
    def links_met(self) -> list[str]:
        """Cutting any other link leaves this trace as it is."""
        return list(dict.fromkeys(link for step in self.steps for link in step.links_met))


def client_frame(service: Service, *, reverse: bool = False) -> Frame:
    """What the client sends at the service's source or, in reverse, at its target."""
    tags = () if service.vlan is None else (Tag(service.vlan),)
    return Frame(client_mac(service.id, at_target=not reverse), tags)


class Tracer:
    """Traces over tables that do not change meanwhile. A node without tables drops everything."""

    def __init__(self, network: Network, wiring: Wiring, tables: Mapping[str, Tables]) -> None:
        self._graph = network.graph
        self._wiring = wiring
        self.pipelines = {node: Pipeline(tables.get(node, Tables())) for node in wiring}
        self._link_at = {
            node: {port: link for link, port in switch.ports.items()}
            for node, switch in wiring.items()
        }
        # The steps of the latest frame, which is usually followed under many cuts in a row.
        self._frame: Frame | None = None
        self._steps: dict[tuple[object, ...], tuple[Step, tuple[str, int, Tags] | None]] = {}

    def trace(
        self, service: Service, *, reverse: bool = False, down: Collection[str] = ()
    ) -> Trace:
        """Follow the service's frame from its source or, in reverse, from its target."""
        start = service.target if reverse else service.source
        return self.follow(start, client_frame(service, reverse=reverse), down)

    def follow(self, node: str, frame: Frame, down: Collection[str] = ()) -> Trace:
        """Follow any frame from a node's client port."""
        if frame != self._frame:
            self._frame, self._steps = frame, {}
        dark: dict[str, tuple[str, ...]] = {}
        for link in down:
            for end in self._graph.ends[link]:
                dark[end] = (*dark.get(end, ()), link)
        steps, seen = [], set()
        arrival = (node, self._wiring[node].client_port, frame.tags)
        while arrival not in seen:
            seen.add(arrival)
            key = (arrival, dark.get(arrival[0], ()))
            if (known := self._steps.get(key)) is None:
                step = self._step(*arrival, frame, key[1])
                known = self._steps[key] = step, self._arrival(step)
            step, onward = known
            steps.append(step)
            if onward is None:
                assert step.fate is not None
                return Trace(frame, steps, step.fate, step.why)
            arrival = onward
        return Trace(frame, steps, Fate.LOOP, f"it comes back to {arrival[0]} as it came before")

    def _arrival(self, step: Step) -> tuple[str, int, Tags] | None:
        if step.link is None:
            return None
        node = self._graph.across(step.link, step.node)
        return node, self._wiring[node].ports[step.link], step.tags_out

    def _step(self, node: str, port: int, tags: Tags, frame: Frame, down: Collection[str]) -> Step:
        client, link_at = self._wiring[node].client_port, self._link_at[node]
        live = {client, *(number for number, link in link_at.items() if link not in down)}
        passage = self.pipelines[node].run(port, frame._replace(tags=tags), live)
        consulted = passage.watched + [number for number, _ in passage.outputs]
        met = tuple(link_at[number] for number in consulted if number in link_at)
        so_far = (node, port, tags, tuple(passage.used), met)
        if passage.flaw or len(passage.outputs) > 1:
            return Step(*so_far, fate=Fate.BROKEN, why=passage.flaw or "it is sent out twice")
        if not passage.outputs:
            return Step(*so_far, fate=Fate.DROPPED, why=passage.silence)
        out, tags = passage.outputs[0]
        if out == client:
            return Step(*so_far, out, tags, fate=Fate.DELIVERED)
        if out in live:
            return Step(*so_far, out, tags, link_at[out])
        why = f"{link_at[out]} is down" if out in link_at else f"there is no port {out}"
        return Step(*so_far, out, tags, fate=Fate.DROPPED, why=why)


def trace(
    network: Network,
    wiring: Wiring,
    tables: Mapping[str, Tables],
    service: Service,
    *,
    reverse: bool = False,
    down: Collection[str] = (),
) -> Trace:
    """One trace. For many, keep a `Tracer`, which indexes the tables once."""
    return Tracer(network, wiring, tables).trace(service, reverse=reverse, down=down)


def show_tags(tags: Tags) -> str:
    """Such as `tags 7 (priority 1) over 12`."""
    names = [f"{tag.id} (priority {tag.pcp})" if tag.pcp else str(tag.id) for tag in tags]
    return "no tag" if not tags else ("tags " if tags[1:] else "tag ") + " over ".join(names)
