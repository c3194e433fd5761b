"""`halo reproduce`: a study for each paper, which re-runs its experiment and checks its claims."""

from collections.abc import Callable, Sequence

from halo_sdn.controller.errors import unknown

from ..charts import Chart
from . import green, ldccl, lfca, mhcp, optics, spavt, watts
from .context import StudyContext
from .verdicts import ClaimCheck, Measurement

__all__ = ["StudyContext", "choose"]

#: A study returns a check of each claim or its own measurements, and a chart of the figures.
Study = Callable[[StudyContext], tuple[Sequence[ClaimCheck | Measurement], Chart]]

_STUDIES: dict[str, Study] = {
    "mhcp": mhcp.study,
    "spavt": spavt.study,
    "ldccl": ldccl.study,
    "lfca": lfca.study,
    "green": green.study,
    "watts": watts.study,
    "optics": optics.study,
}


def choose(names: Sequence[str] | None) -> dict[str, Study]:
    """The studies with these names, or all of them if no name is given."""
    for name in names or ():
        if name not in _STUDIES:
            raise unknown("paper", name, _STUDIES)
    return {name: _STUDIES[name] for name in names or _STUDIES}
