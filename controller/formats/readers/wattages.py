"""Reads the file of `--wattages`, which says how much power each piece of equipment draws."""

from contextlib import suppress
from dataclasses import fields
from pathlib import Path

from ...errors import BadInput, unknown
from ...model.wattages import Wattages
from ...model.wording import Warn, shown
from ..locations import at
from ..text import read_text
from .document import parse_document
from .source_file import errors_in, warnings_in


def read_wattages(path: Path, warn: Warn) -> Wattages:
    """Read a YAML or JSON mapping, such as `amplifier: 12`. What it omits keeps its default."""
    with errors_in(path):
        text = read_text(path, warnings_in(path, warn))
    given: dict[str, float] = {}
    with errors_in(path, text):
        document = parse_document(text)
        if not isinstance(document, dict):
            raise BadInput("write one `equipment: watts` on each line, as `halo wattages` does")
        for key, value in document.items():
            with at((key,)):
                name = _field_named(key)
                if name in given:
                    raise BadInput(f"{name} is given twice; keep one")
                given[name] = _number(name, value)
                Wattages(**given)  # Checks the value's range here, where the error gets its line.
    return Wattages(**given)


def _field_named(key: str) -> str:
    """The field of `Wattages` that a key means: by its name, or by its symbol in the paper."""
    normalised = key.strip().casefold().replace(" ", "_").replace("-", "_")
    for field in fields(Wattages):
        if normalised in (field.name, field.metadata["symbol"].casefold()):
            return field.name
    raise unknown("equipment", key, [field.name for field in fields(Wattages)])


def _number(name: str, value: object) -> float:
    if isinstance(value, str):
        with suppress(ValueError):
            return float(value)
    raise BadInput(f"{name} is {shown(value)}; write a number such as 12.5")
