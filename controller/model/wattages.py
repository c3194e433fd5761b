"""The power that each piece of equipment draws: the parameters of the model in `power.py`."""

from dataclasses import dataclass, field, fields
from math import inf

from ..errors import BadInput


def _parameter(default: float, symbol: str, meaning: str) -> float:
    """A field with its symbol in the paper, and the comment that `halo wattages` gives it."""
    return field(default=default, metadata={"symbol": symbol, "meaning": meaning})


@dataclass(frozen=True, slots=True)
class Wattages:
    """Watts for each piece of equipment, and the distance between amplifiers.

    Sun, Hou and Guo give no figures, so every default is assumed. `--wattages FILE` replaces them.
    """

    transceiver: float = _parameter(70, "Et", "watts, one at each end of a lightpath")
    grooming_port: float = _parameter(30, "Eg", "watts, one at each end of a lightpath")
    amplifier: float = _parameter(8, "Ea", "watts")
    aggregation_port: float = _parameter(10, "Eap", "watts, one at each end of a circuit")
    router_port: float = _parameter(
        80, "Etp", "watts, what a circuit would take at each end of a hop"
    )
    span_km: float = _parameter(80, "d", "kilometres between amplifiers")

    def __post_init__(self) -> None:
        for parameter in fields(self):
            value = getattr(self, parameter.name)
            if not 0 <= value < inf:
                raise BadInput(f"{parameter.name} must be 0 or more, not {value:g}")
        if self.span_km < 1e-3:
            raise BadInput("span_km must be more than 0")

    def as_text(self) -> str:
        """The values as commented YAML, which a user can edit and give to `--wattages`."""
        lines = ["# Every default is assumed. Leave out what you do not change."]
        for parameter in fields(self):
            value = getattr(self, parameter.name)
            symbol, meaning = parameter.metadata["symbol"], parameter.metadata["meaning"]
            lines.append(f"{parameter.name}: {value:g}  # {symbol}: {meaning}")
        return "\n".join(lines)
