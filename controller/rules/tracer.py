"""Follow a frame from switch to switch, rule by rule, with some links down.

Nothing is sent: each switch is simulated by `pipeline`. A switch keeps no state between frames, so
a frame that reaches a port a second time with the same tags is in a loop.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from enum import StrEnum
from functools import partial
from typing import NamedTuple

from ..model.network import Network
from ..model.wiring import Wiring
from .clients import Service, client_mac, sender_and_receiver
from .model import BROADCAST, CONTROLLER, Flow, Group, Tables
from .pipeline import Failover, Frame, Lookup, Pipeline, Tag, Tags


class Fate(StrEnum):
    """How a traced frame ends."""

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
    #: The links whose state decided this step: those that a group watched, and the output link.
    relevant_links: tuple[str, ...]
    out_port: int | None = None
    tags_out: Tags = ()
    #: The link to the next switch. If None, the frame ends here, and `fate` and `why` say how.
    link: str | None = None
    fate: Fate | None = None
    why: str = ""

    @property
    def rules(self) -> list[Flow | Group]:
        """The flows and groups that handled the frame, in order."""
        rules = [use.flow if isinstance(use, Lookup) else use.group for use in self.used]
        return [rule for rule in rules if rule is not None]


class Trace(NamedTuple):
    """A frame as the client sent it, and a step for each switch that it passed."""

    frame: Frame
    steps: list[Step]
    fate: Fate
    why: str

    @property
    def relevant_links(self) -> list[str]:
        """The links whose state decided the trace. A cut of any other link cannot change it."""
        return list(dict.fromkeys(link for step in self.steps for link in step.relevant_links))


#: A frame entering a switch: the node, the ingress port, and the frame's tags.
_Ingress = tuple[str, int, Tags]


def client_frame(service: Service, *, reverse: bool = False) -> Frame:
    """What the client sends at the service's source or, in reverse, at its target."""
    if service.clients:
        sender, receiver = sender_and_receiver(service.clients, onward=not reverse)
        return Frame(receiver.mac or BROADCAST, eth_src=sender.mac)
    tags = () if service.vlan is None else (Tag(service.vlan),)
    return Frame(client_mac(service.id, at_target=not reverse), tags)


def client_port(service: Service, wiring: Wiring, *, at_target: bool) -> int:
    """The port at which a service meets its client, at its source or at its target."""
    switch = wiring[service.target if at_target else service.source]
    return switch.port_of_client(service.clients[at_target].port if service.clients else None)


class Tracer:
    """Traces frames through tables that must not change meanwhile.

    A node that has no tables drops every frame.
    """

    def __init__(self, network: Network, wiring: Wiring, tables: Mapping[str, Tables]) -> None:
        self._graph = network.graph
        self._wiring = wiring
        self.pipelines = {node: Pipeline(tables.get(node, Tables())) for node in wiring}
        self._link_at = {
            node: {port: link for link, port in switch.ports.items()}
            for node, switch in wiring.items()
        }
        # The verifier follows one frame under many cuts in a row, and most steps repeat. So the
        # latest frame's steps are cached, by ingress and the failed links at that node.
        self._frame: Frame | None = None
        self._steps: dict[tuple[_Ingress, tuple[str, ...]], tuple[Step, _Ingress | None]] = {}

    def trace(
        self, service: Service, *, reverse: bool = False, down: Collection[str] = ()
    ) -> Trace:
        """Follow the service's frame from its source or, in reverse, from its target."""
        start = service.target if reverse else service.source
        port = client_port(service, self._wiring, at_target=reverse)
        return self.follow(start, client_frame(service, reverse=reverse), down, port)

    def follow(
        self, node: str, frame: Frame, down: Collection[str] = (), port: int | None = None
    ) -> Trace:
        """Follow any frame from a port of a node, by default its client port."""
        if frame != self._frame:
            self._frame, self._steps = frame, {}
        down_at: dict[str, tuple[str, ...]] = {}
        for link in down:
            for end in self._graph.ends[link]:
                down_at[end] = (*down_at.get(end, ()), link)
        steps, seen = [], set()
        ingress = (node, self._wiring[node].port_of_client(port), frame.tags)
        while ingress not in seen:
            seen.add(ingress)
            down_here = down_at.get(ingress[0], ())
            cached = self._steps.get((ingress, down_here))
            if cached is None:
                step = self._step(ingress, frame, down_here)
                cached = self._steps[ingress, down_here] = step, self._next_ingress(step)
            step, next_ingress = cached
            steps.append(step)
            if next_ingress is None:
                assert step.fate is not None
                return Trace(frame, steps, step.fate, step.why)
            ingress = next_ingress
        return Trace(frame, steps, Fate.LOOP, f"it comes back to {ingress[0]} as it came before")

    def _next_ingress(self, step: Step) -> _Ingress | None:
        if step.link is None:
            return None
        node = self._graph.across(step.link, step.node)
        return node, self._wiring[node].ports[step.link], step.tags_out

    def _step(self, ingress: _Ingress, frame: Frame, down: Collection[str]) -> Step:
        node, in_port, tags_in = ingress
        switch, link_at = self._wiring[node], self._link_at[node]
        live = {port for port, link in link_at.items() if link not in down}
        if switch.client_port:
            live.add(switch.client_port)
        result = self.pipelines[node].run(in_port, frame._replace(tags=tags_in), live)
        relevant_ports = result.watched_ports + [port for port, _ in result.outputs]
        relevant_links = tuple(link_at[port] for port in relevant_ports if port in link_at)
        step = partial(Step, node, in_port, tags_in, tuple(result.used), relevant_links)
        if result.error or len(result.outputs) > 1:
            return step(fate=Fate.BROKEN, why=result.error or "it is sent out twice")
        if not result.outputs:
            return step(fate=Fate.DROPPED, why=result.drop_reason)
        out_port, tags_out = result.outputs[0]
        if switch.is_client_port(out_port):
            return step(out_port, tags_out, fate=Fate.DELIVERED)
        if out_port == CONTROLLER:
            return step(fate=Fate.DROPPED, why="it goes to the controller alone")
        if out_port in live:
            return step(out_port, tags_out, link_at[out_port])
        if out_port in link_at:
            return step(out_port, tags_out, fate=Fate.DROPPED, why=f"{link_at[out_port]} is down")
        return step(out_port, tags_out, fate=Fate.DROPPED, why=f"there is no port {out_port}")


def trace(
    network: Network,
    wiring: Wiring,
    tables: Mapping[str, Tables],
    service: Service,
    *,
    reverse: bool = False,
    down: Collection[str] = (),
) -> Trace:
    """Trace one service's frame. For many, keep a `Tracer`, which indexes the tables once."""
    return Tracer(network, wiring, tables).trace(service, reverse=reverse, down=down)


def show_tags(tags: Tags) -> str:
    """A frame's tags in words, such as `tags 7 (priority 1) over 12`."""
    if not tags:
        return "no tag"
    names = [f"{tag.id} (priority {tag.pcp})" if tag.pcp else str(tag.id) for tag in tags]
    noun = "tag" if len(tags) == 1 else "tags"
    return f"{noun} {' over '.join(names)}"
