"""Loads the network that a user names, and applies the options that change it."""

import os
from dataclasses import replace

from ..errors import BadInput
from ..model.network import MAX_WAVELENGTHS, Json, Network
from ..model.partition import partition, partition_by
from ..model.values import whole
from ..model.wording import Warn, ignore
from .readers import own
from .readers.cleanup import NetworkFile
from .readers.detect import read_network_file
from .readers.node_table import with_node_table
from .readers.sheets import table_text
from .readers.source_file import SourceFile, errors_in, opened
from .sources import examples, is_bundled

__all__ = ["examples", "load_network", "network_file", "network_from"]


def load_network(
    source: str | os.PathLike[str] | SourceFile,
    *,
    wavelengths: int | None = None,
    domains: int | None = None,
    domains_by: str | None = None,
    node_table: str | os.PathLike[str] | None = None,
    read_as: str | None = None,
    warn: Warn = ignore,
    tell: Warn = ignore,
) -> Network:
    """Load a network from a file in any known format, a bundled example, or `topohub:KEY`.

    `wavelengths` sets the number of wavelengths on every link. The file's domains are replaced by
    those of a `node_table`, by `domains` computed ones, or by one for each value of the node
    attribute `domains_by`. `read_as` says whether plain rows are a table, a matrix or an adjacency
    list. `warn` is called for all that was changed, ignored or assumed. If nothing was ignored or
    assumed, the line that names a file's format goes to `tell`.
    """
    if domains is not None and domains_by is not None:
        raise BadInput("give --domains or --domains-by, not both")
    file = source if isinstance(source, SourceFile) else network_file(source, warn)
    with errors_in(file.name, file.text):
        content = read_network_file(file, read_as)
    # There is no doubt about what these are.
    if content.format != own.FORMAT and not is_bundled(file.name):
        file.report(content.format, list(content.remarks), tell)
    if node_table is not None:
        content = _with_nodes_from(os.fspath(node_table), content, warn, tell)
    network = content.network
    with errors_in(file.name):
        if domains is not None:
            network = partition(network, domains, file.warn)
        if domains_by is not None:
            network = partition_by(network, content.attributes, domains_by, file.warn)
    if wavelengths is not None:
        count = whole(wavelengths, "--wavelengths", 1, MAX_WAVELENGTHS)
        links = tuple(replace(link, wavelengths=count) for link in network.links)
        network = replace(network, wavelengths=count, links=links)
    return network


def network_file(source: str | os.PathLike[str], warn: Warn) -> SourceFile:
    """The content of a network's file, for a caller that needs more of it than the network.

    `load_network` takes it in place of the name, since a pipe can be read only once.
    """
    with opened(os.fspath(source), examples(), warn) as file:
        return file


def _with_nodes_from(source: str, content: NetworkFile, warn: Warn, tell: Warn) -> NetworkFile:
    with opened(source, ["your CSV files"], warn) as file, table_text("nodes", file) as text:
        content, remarks = with_node_table(content, text, file.warn)
    file.report("a table of nodes", remarks, tell)
    return content


def network_from(form: Json) -> Network:
    """The network in a parsed document in HALO's own format, such as `full_form()` gives."""
    return own.read(form, "network")
