"""`halo import` and `halo info`: convert a network, and describe one."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from halo_sdn.controller.model.wording import counted, some

from .options import (
    AsJson,
    NetworkArg,
    NetworkFlags,
    with_network_flags,
)
from .output import emit, table

if TYPE_CHECKING:
    from halo_sdn.controller.model.network import Network
    from halo_sdn.controller.model.survey import DomainSurvey

NetworkOutput = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="Write to this .yaml or .json file."),
]


@with_network_flags
def import_network(
    network_flags: NetworkFlags,
    source: NetworkArg,
    output: NetworkOutput = None,
    as_json: AsJson = False,
) -> None:
    """Convert a network to HALO's own format."""
    write_network(network_flags.open(source), output, as_json)


def write_network(network: Network, output: Path | None, as_json: bool) -> None:
    """Write a network in HALO's format: to a file, or else to standard output."""
    from halo_sdn.controller.formats.writers.own import as_yaml, save_network

    if output:
        save_network(network, output)
    if as_json:
        emit(network.full_form())
    elif output:
        print(f"Wrote {output}: {_size(network)}.")
    else:
        sys.stdout.buffer.write(as_yaml(network).encode())  # UTF-8 in any locale, as files are.


@with_network_flags
def info(
    network_flags: NetworkFlags,
    source: NetworkArg,
    as_json: AsJson = False,
) -> None:
    """Describe a network, and what limits its protection."""
    from halo_sdn.controller.model.survey import survey

    network = network_flags.open(source)
    surveys = survey(network)
    components = network.graph.components()
    bridges = [link.id for link in network.links if link.id in network.graph.bridges]
    if as_json:
        emit(
            {
                "name": network.name,
                "nodes": len(network.nodes),
                "links": len(network.links),
                "domains": len(network.domains),
                "components": len(components),
                "bridges": bridges,
                "by_domain": [asdict(domain) for domain in surveys],
            }
        )
        return
    print(f"{network.name}: {_size(network)}{_capacity(network)}")
    if len(surveys) > 1:
        print()
        rows = [(each.name, each.nodes, each.links, each.borders) for each in surveys]
        table(("domain", "nodes", "links", "borders"), rows)
    print()
    for line in _protection_limits(bridges, components, surveys):
        print(line)


def _size(network: Network) -> str:
    """The counts, as in "12 nodes, 17 links, 3 domains"."""
    sizes = {"node": network.nodes, "link": network.links, "domain": network.domains}
    return ", ".join(counted(len(members), noun) for noun, members in sizes.items())


def _capacity(network: Network) -> str:
    """The rest of the headline: the wavelengths, and the total length if every link has one."""
    if not network.links:
        return ""
    counts = sorted({link.wavelengths for link in network.links})
    text = f"; wavelengths a link: {counts[0]}"
    if len(counts) > 1:
        text += f" to {counts[-1]}"
    lengths = [link.km for link in network.links if link.km is not None]
    if len(lengths) == len(network.links):
        text += f"; {sum(lengths):,.0f} km"
    return text


def _protection_limits(
    bridges: list[str], components: list[list[str]], surveys: list[DomainSurvey]
) -> Iterator[str]:
    """A sentence for each thing in the topology that rules out a route or a backup."""
    if len(components) > 1:
        largest, *rest = sorted(components, key=len, reverse=True)
        outside = some((node for part in rest for node in part), 10)
        yield (
            f"{len(components):,} components, with no route between them. The largest has "
            f"{counted(len(largest), 'node')}; outside it: {outside}"
        )
    if bridges:
        yield f"{counted(len(bridges), 'bridge')}, which nothing can protect: {some(bridges, 10)}"
    else:
        yield "No bridges: every link can be protected."
    for domain in surveys:
        if domain.components > 1 and len(surveys) > 1:
            yield f"{domain.name} falls into {domain.components} parts with no link between them."
        if inner := domain.inner_bridges:
            yield (
                f"{domain.name} has {counted(len(inner), 'bridge')} of its own, which only "
                f"other domains can protect: {some(inner, 10)}"
            )
