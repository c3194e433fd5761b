"""The papers' experiments. Each study gives its findings, and a chart."""

from collections.abc import Callable, Sequence

from halo_sdn.controller.errors import unknown

from ..charts import Chart
from . import green, ldccl, lfca, mhcp, spavt
from .bench import StudyContext
from .verdicts import ClaimCheck

__all__ = ["StudyContext", "choose"]

Study = Callable[[StudyContext], tuple[list[ClaimCheck], Chart]]

_STUDIES: dict[str, Study] = {
    "mhcp": mhcp.study,
    "spavt": spavt.study,
    "ldccl": ldccl.study,
    "lfca": lfca.study,
    "green": green.study,
    "watts": green.study_watts,
}


def choose(names: Sequence[str] | None) -> dict[str, Study]:
    """By default all."""
    for name in names or ():
        if name not in _STUDIES:
            raise unknown("paper", name, _STUDIES)
    return {name: _STUDIES[name] for name in names or _STUDIES}
