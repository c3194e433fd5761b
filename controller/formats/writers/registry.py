"""The formats of `halo export`. To add one, write its module and give it a line in the table."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from .graphml import as_graphml
from .rfc8345 import as_rfc8345
from .topology import Topology


class ExportFormat(NamedTuple):
    """A format's name in messages, the suffix of its files, and the function that writes it."""

    title: str
    suffix: str
    write: Callable[[Topology], str]

    @property
    def is_json(self) -> bool:
        return self.suffix == ".json"


#: By the name that `--format` takes.
EXPORT_FORMATS = {
    "rfc8345": ExportFormat("RFC 8345", ".json", as_rfc8345),
    "graphml": ExportFormat("GraphML", ".graphml", as_graphml),
}
_DEFAULT = "rfc8345"


def choose_format(name: str | None, output: Path | None) -> ExportFormat:
    """The format with this name, or else the one for the output's suffix, or else RFC 8345."""
    if name:
        return EXPORT_FORMATS[name]
    for candidate in EXPORT_FORMATS.values():
        if output and output.suffix.lower() == candidate.suffix:
            return candidate
    return EXPORT_FORMATS[_DEFAULT]
