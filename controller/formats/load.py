"""From what a user names to a Network."""

import os
from dataclasses import replace

from ..errors import BadInput
from ..model.network import MAX_WAVELENGTHS, Json, Network
from ..model.partition import partition, partition_by
from ..model.values import whole
from ..model.wording import Warn, ignore
from .readers import own
from .readers.detect import read_network_file
from .readers.source_file import errors_in, warnings_in
from .sources import examples, find
from .text import read_text

__all__ = ["examples", "load_network", "network_from"]


def load_network(
    source: str | os.PathLike[str],
    *,
    wavelengths: int | None = None,
    domains: int | None = None,
    domains_by: str | None = None,
    warn: Warn = ignore,
) -> Network:
    """Read a file in any format that we know, a bundled example, or `topohub:KEY`.

    `wavelengths` replaces every link's own, and `domains` or `domains_by` the file's domains.
    `warn` hears of all that was changed or dropped.
    """
    if domains is not None and domains_by is not None:
        raise BadInput("give --domains or --domains-by, not both")
    source = os.fspath(source)
    path, warn = find(source, examples()), warnings_in(source, warn)
    with errors_in(source):
        text = read_text(path, warn)
    with errors_in(source, text):
        reading = read_network_file(text, path, warn)
        network = reading.network
        if domains is not None:
            network = partition(network, domains, warn)
        if domains_by is not None:
            network = partition_by(network, reading.attributes, domains_by, warn)
    if wavelengths is not None:
        count = whole(wavelengths, "--wavelengths", 1, MAX_WAVELENGTHS)
        links = tuple(replace(link, wavelengths=count) for link in network.links)
        network = replace(network, wavelengths=count, links=links)
    return network


def network_from(form: Json) -> Network:
    """The network in a parsed document of our own format, such as `full_form()` gives."""
    return own.read(form, "network")
