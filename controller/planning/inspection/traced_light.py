"""Tells what each switch of a trace does to the light: whether it converts or regenerates it.

The rules show only the first slot of each hop. Widths and regenerators come from the plan, and so
are known only for as long as the frame goes the way that the plan says.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from ...rules.tracer import Fate, Step
from ..plan import Plan
from .regeneration import lit_route


class StepLight(NamedTuple):
    """The light that leaves one switch of a trace. The field names are a step's JSON keys."""

    #: Its wavelength, or its first slot. None if it leaves on no fibre.
    wavelength: int | None
    #: Its number of slots. None if it leaves on no fibre, or the plan does not tell.
    width: int | None
    #: True if it came on a fibre, and leaves on another wavelength or on other slots.
    converts: bool
    #: True if the plan regenerates it here. Never so in a plan without optics.
    regenerates: bool


def light_of_steps(
    plan: Plan, service: str, steps: Sequence[Step], down: Collection[str], *, reverse: bool
) -> list[StepLight]:
    """The light at each step of a service's trace, which was made with these links down."""
    lightpaths = plan.lightpaths_by_service()[service][:: -1 if reverse else 1]
    route = lit_route(plan, lightpaths, steps[0].node, down)
    regenerated = route.regenerated if plan.transmission else set()
    lights: list[StepLight] = []
    as_planned = True
    for at, step in enumerate(steps):
        wavelength = step.tags_out[0].id if step.link and step.tags_out else None
        hop = route.hops[at] if at < len(route.hops) else None
        planned = (hop.link, hop.wavelength) if hop else (None, None)
        as_planned = as_planned and (step.link, wavelength) == planned
        width = None
        if hop and as_planned:
            width = hop.width
        elif wavelength and plan.options.grid == "fixed":
            width = 1
        converts = bool(lights) and _differs(lights[-1], wavelength, width)
        is_lost = step.link is None and step.fate is not Fate.DELIVERED
        regenerates = at in regenerated and as_planned and not is_lost
        lights.append(StepLight(wavelength, width, converts, regenerates))
    return lights


def _differs(before: StepLight, wavelength: int | None, width: int | None) -> bool:
    if not (before.wavelength and wavelength):
        return False
    if before.width and width and before.width != width:
        return True
    return before.wavelength != wavelength
