"""Finds at which points of its way a lightpath's light is regenerated, whatever is cut.

A detour may pass a node twice and be regenerated there once, so a node's name does not say where.
A *position* does: 0 is a route's first node, and n is the node that it reaches after n hops.
"""

from collections.abc import Collection, Iterable
from itertools import accumulate
from typing import NamedTuple

from ...model.channels import Channel
from ..lightpaths import Lightpath
from ..plan import Plan


class LitRoute(NamedTuple):
    """The hops that light takes one way, and the positions at which it is regenerated."""

    hops: list[Channel]
    regenerated: set[int]


def working_positions(plan: Plan, lightpath: Lightpath) -> list[int]:
    """The positions at which a working path is regenerated, counted from its source."""
    sections = plan.signals.sections(lightpath)
    return list(accumulate(len(section.path.links) for section in sections[:-1]))


def lit_route(
    plan: Plan, lightpaths: Iterable[Lightpath], start: str, down: Collection[str]
) -> LitRoute:
    """The way from `start` through these lightpaths in turn, while some links are down.

    A cut with no detour ends it. It takes no notice of a cut on a detour, where light is lost.
    """
    route = LitRoute([], set())
    for lightpath in lightpaths:
        # A restoration path takes all the client's frames for as long as it exists.
        lightpath = plan.restorations.get(lightpath.id, lightpath)
        step = 1 if lightpath.nodes[0] == start else -1
        nodes, working = lightpath.nodes[::step], lightpath.working[::step]
        regenerators, at = plan.signals.regenerators(lightpath), 0
        while at < len(working):
            if nodes[at] in regenerators:
                route.regenerated.add(len(route.hops))
            if working[at].link not in down:
                route.hops.append(working[at])
                at += 1
            elif detour := lightpath.detours.get((working[at].link, nodes[at])):
                positions = plan.signals.detour_positions(lightpath, detour)
                route.regenerated.update(len(route.hops) + each for each in positions)
                route.hops.extend(detour.hops)
                at = nodes.index(detour.end)
            else:
                return route
        start = nodes[-1]
    return route
