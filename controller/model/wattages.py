"""What each piece of equipment draws, from a file that users can edit."""

from dataclasses import dataclass, field, fields
from math import inf

from ..errors import BadInput


def _about(default: float, text: str) -> float:
    return field(default=default, metadata={"about": text})


@dataclass(frozen=True, slots=True)
class Wattages:
    """The paper gives no figures, and every default here is assumed."""

    transceiver: float = _about(70, "Et: watts, one at each end of a lightpath")
    grooming_port: float = _about(30, "Eg: watts, one at each end of a lightpath")
    amplifier: float = _about(8, "Ea: watts")
    aggregation_port: float = _about(10, "Eap: watts, one at each end of a circuit")
    router_port: float = _about(80, "Etp: watts, what a circuit would take at each end of a hop")
    span_km: float = _about(80, "d: kilometres between amplifiers")

    def __post_init__(self) -> None:
        for name in (item.name for item in fields(self)):
            if not 0 <= (value := getattr(self, name)) < inf:
                raise BadInput(f"{name} must be 0 or more, not {value:g}")
        if self.span_km < 1e-3:
            raise BadInput("span_km must be more than 0")

    def as_text(self) -> str:
        lines = (
            f"{f.name}: {getattr(self, f.name):g}  # {f.metadata['about']}" for f in fields(self)
        )
        return "\n".join(["# Every default is assumed. Leave out what you do not change.", *lines])
