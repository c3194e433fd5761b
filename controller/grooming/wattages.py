"""What each piece of equipment draws, from a file that users can edit."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from math import inf
from pathlib import Path

from controller.errors import BadInput, unknown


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


def read_wattages(path: Path, warn: Callable[[str], None]) -> Wattages:
    """YAML or JSON. A key is an equipment's name, or its symbol in the paper."""
    from controller.network.readers.detect import about, within
    from controller.network.readers.document import parse_document
    from controller.network.readers.values import Flaw
    from controller.network.text import read_text

    names = {f.name: f.name for f in fields(Wattages)}
    symbols = {f.metadata["about"].partition(":")[0].casefold(): f.name for f in fields(Wattages)}
    given: dict[str, float] = {}
    with within(path):
        text = read_text(path, about(path, warn))
    with within(path, text):
        document = parse_document(text)
        if not isinstance(document, dict):
            raise BadInput("write one `equipment: watts` on each line, as `halo wattages` does")
        for key, value in document.items():
            try:
                spelt = key.strip().casefold().replace(" ", "_").replace("-", "_")
                if not (name := names.get(spelt) or symbols.get(spelt)):
                    raise unknown("equipment", key, names)
                if name in given:
                    raise BadInput(f"{name} is given twice; keep one")
                given[name] = _number(name, value)
                Wattages(**given)
            except BadInput as error:
                raise Flaw(str(error), (key,)) from None
    return Wattages(**given)


def _number(name: str, value: object) -> float:
    from controller.network.readers.values import shown

    try:
        return float(value if isinstance(value, str) else "")
    except ValueError:
        raise BadInput(f"{name} is {shown(value)}; write a number such as 12.5") from None
