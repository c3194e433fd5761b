"""Loads the network that a user names, and applies the options that change it."""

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
    """Load a network from a file in any known format, a bundled example, or `topohub:KEY`.

    `wavelengths` sets the number of wavelengths on every link. The file's domains are replaced by
    `domains` computed ones, or by one for each value of the node attribute `domains_by`.
    `warn` is called for everything in the file that was changed or dropped.
    """
    if domains is not None and domains_by is not None:
        raise BadInput("give --domains or --domains-by, not both")
    source = os.fspath(source)
    path = find(source, examples())
    warn = warnings_in(source, warn)
    with errors_in(source):
        text = read_text(path, warn)
    with errors_in(source, text):
        content = read_network_file(text, path, warn)
        network = content.network
        if domains is not None:
            network = partition(network, domains, warn)
        if domains_by is not None:
            network = partition_by(network, content.attributes, domains_by, warn)
    if wavelengths is not None:
        count = whole(wavelengths, "--wavelengths", 1, MAX_WAVELENGTHS)
        links = tuple(replace(link, wavelengths=count) for link in network.links)
        network = replace(network, wavelengths=count, links=links)
    return network


def network_from(form: Json) -> Network:
    """The network in a parsed document in HALO's own format, such as `full_form()` gives."""
    return own.read(form, "network")
