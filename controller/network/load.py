"""From what a user names to a Network."""

import os
from dataclasses import replace
from pathlib import Path

from controller.errors import BadInput, unknown
from controller.network.model import MAX_WAVELENGTHS, Json, Network
from controller.network.readers import own
from controller.network.readers.document import line_of, parse_document
from controller.network.readers.values import Flaw, Warn, ignore, whole
from controller.network.text import read_text

_EXAMPLES = Path(__file__).with_name("examples")


def examples() -> list[str]:
    return sorted(path.stem for path in _EXAMPLES.glob("*.yaml"))


def load_network(
    source: str | os.PathLike[str],
    *,
    wavelengths: int | None = None,
    domains: int | None = None,
    domains_by: str | None = None,
    warn: Warn = ignore,
) -> Network:
    path = Path(source)
    if not path.is_file():
        if str(source) not in examples():
            raise unknown("file or example", str(source), examples())
        path = _EXAMPLES / f"{source}.yaml"
    text = read_text(path)
    try:
        network = own.read(parse_document(text), path.stem)
    except Flaw as flaw:
        line = flaw.where if isinstance(flaw.where, int) else line_of(text, flaw.where)
        raise BadInput(f"{path}, line {line}: {flaw}") from None
    if domains is not None or domains_by is not None:
        raise BadInput("splitting into domains is not built yet")
    if wavelengths is not None:
        count = whole(wavelengths, "--wavelengths", 1, MAX_WAVELENGTHS)
        links = tuple(replace(link, wavelengths=count) for link in network.links)
        network = replace(network, wavelengths=count, links=links)
    return network


def network_from(form: Json) -> Network:
    """The network in a parsed document of our own format, such as `full_form()` gives."""
    return own.read(form, "network")
