"""The file of `--wattages`: what each piece of equipment draws."""

from collections.abc import Callable
from dataclasses import fields
from pathlib import Path

from ...errors import BadInput, unknown
from ...model.wattages import Wattages
from ...model.wording import shown
from ..locations import BadInputAt
from ..text import read_text
from .document import parse_document
from .source_file import errors_in, warnings_in


def read_wattages(path: Path, warn: Callable[[str], None]) -> Wattages:
    """YAML or JSON. A key is an equipment's name, or its symbol in the paper."""

    names = {f.name: f.name for f in fields(Wattages)}
    symbols = {f.metadata["about"].partition(":")[0].casefold(): f.name for f in fields(Wattages)}
    given: dict[str, float] = {}
    with errors_in(path):
        text = read_text(path, warnings_in(path, warn))
    with errors_in(path, text):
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
                raise BadInputAt(str(error), (key,)) from None
    return Wattages(**given)


def _number(name: str, value: object) -> float:

    try:
        return float(value if isinstance(value, str) else "")
    except ValueError:
        raise BadInput(f"{name} is {shown(value)}; write a number such as 12.5") from None
