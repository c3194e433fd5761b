"""Reads the traffic in a file, for `--demands` and for the simulator's `--matrix`.

The file is a list, a matrix, GNPy's service requests, REPETITA's demands, or a network that holds
traffic. Whatever names or numbers it has for the nodes, the traffic comes out between the nodes of
the network that it is meant for.
"""

import re
from contextlib import suppress
from dataclasses import replace

from ..errors import BadInput
from ..model.network import Network
from ..model.rates import rate
from ..model.values import number
from ..model.wording import Warn, counted, ignore, shown
from .locations import BadInputAt, KeyPath, at
from .node_matching import finder_by_name, finder_for_all, in_order
from .readers import demand_documents, gnpy_services, repetita
from .readers.detect import is_document, is_plain_rows, read_network_file
from .readers.document import parse_document
from .readers.matrix import Matrix, find_matrix
from .readers.matrix_layouts import counts_up
from .readers.raw import TrafficVolume
from .readers.sections import section_of
from .readers.sheets import choose_sheet, in_sheet, other_sheets
from .readers.source_file import SourceFile
from .readers.table_numbers import (
    is_number,
    rate_unit_in,
)
from .traffic_file import Amounts, TrafficEntry, TrafficFile
from .traffic_lists import read_list


def read_traffic(file: SourceFile, network: Network, amounts: Amounts) -> TrafficFile:
    """The traffic in a file of any known format."""
    if file.sheets:
        sheet = choose_sheet("demands", file)
        with in_sheet(sheet) as text:
            traffic = _from_plain_rows(text, network, amounts, file.warn)
        return replace(
            traffic,
            format=f"{traffic.format}, in the sheet {shown(sheet.name)}",
            remarks=traffic.remarks + other_sheets(file, sheet),
        )
    if is_plain_rows(file):
        return _from_plain_rows(file.text, network, amounts, file.warn)
    remarks: list[str] = []
    if re.search(repetita.DEMANDS_SIGNATURE, file.text):
        volumes = repetita.read_demands(file.text)
        nodes = in_order(network, remarks, first=0)
        by_position = {str(position): node for position, node in enumerate(nodes)}
        entries = [_at_positions(volume, by_position) for volume in volumes]
        return TrafficFile("REPETITA's demands", entries, remarks, gbps_per_unit=1e-6)
    if is_document(file):
        document = parse_document(file.text)
        if isinstance(document, dict) and gnpy_services.recognises(document):
            volumes = gnpy_services.read(document, remarks)
            entries = _entries(volumes, network, (), remarks)
            if amounts == "counts and rates":
                entries = [_at_own_rate(entry) for entry in entries]
            return TrafficFile("GNPy's service requests", entries, remarks, True, True, 1)
        if table := demand_documents.as_table(document):
            return _from_document(table, network, amounts, file.warn)
    # How the file's links were tidied does not bear on its traffic.
    content = read_network_file(replace(file, warn=ignore))
    remarks += content.traffic_remarks
    entries = _entries(list(content.traffic), network, content.network.listed, remarks)
    return TrafficFile(
        f"the traffic in {content.format}", entries, remarks, gbps_per_unit=content.gbps_per_unit
    )


def _at_own_rate(service: TrafficEntry) -> TrafficEntry:
    """One of GNPy's requests, with its bandwidth as its rate if it states one."""
    if not service.volume:
        return service
    with at(service.where):
        return service._replace(gbps=rate(service.volume, "path_bandwidth, in Gb/s,"))


def _from_document(
    table: demand_documents.DemandTable, network: Network, amounts: Amounts, warn: Warn
) -> TrafficFile:
    def key_path(line: int | KeyPath) -> KeyPath:
        """Where the entry stands that became this line of the table."""
        return (*table.key_path, line - 2) if isinstance(line, int) else line

    try:
        traffic = read_list(table.text, network, amounts, warn)
    except BadInputAt as error:
        raise BadInputAt(str(error), key_path(error.where)) from None
    entries = [entry._replace(where=key_path(entry.where)) for entry in traffic.entries]
    return replace(traffic, entries=entries)


def _at_positions(volume: TrafficVolume, by_position: dict[str, str]) -> TrafficEntry:
    for end in (volume.source, volume.target):
        if end not in by_position:
            raise BadInputAt(
                f"no node has the number {shown(end)}; they run from 0 to {len(by_position) - 1}",
                volume.where,
            )
    return TrafficEntry(by_position[volume.source], by_position[volume.target], *volume[2:])


def _entries(
    volumes: list[TrafficVolume], network: Network, names: tuple[str, ...], remarks: list[str]
) -> list[TrafficEntry]:
    """The volumes between the network's nodes. `names` are all of the file's, if it lists them."""
    find_node = finder_for_all(names, network, remarks)
    entries = []
    for source, target, where, volume in volumes:
        # A file may hold more nodes than the network, so long as they have no traffic.
        if volume or not names:
            with at(where):
                entries.append(TrafficEntry(find_node(source), find_node(target), where, volume))
    return entries


def _from_plain_rows(text: str, network: Network, amounts: Amounts, warn: Warn) -> TrafficFile:
    text, remarks = section_of(_unflattened(text, len(network.nodes)), "demands")
    matrix = find_matrix(text)
    if matrix and _is_traffic(matrix, network):
        traffic = _from_matrix(matrix, network)
    else:
        traffic = read_list(text, network, amounts, warn)
    return replace(traffic, remarks=traffic.remarks + remarks)


def _unflattened(text: str, size: int) -> str:
    """The text as rows, if it is a whole matrix on one line, as traffic engineering sets have."""
    first, _, rest = text.strip().partition("\n")
    cells = re.split(r"[ \t,;]+", first.strip())
    if size < 3 or len(cells) != size**2 or not all(map(is_number, cells)):
        return text
    if rest:
        raise BadInput("it is a series of traffic matrices, one on each line; keep one of them")
    return "\n".join(" ".join(cells[start : start + size]) for start in range(0, size**2, size))


def _is_traffic(matrix: Matrix, network: Network) -> bool:
    """Whether to read this as a matrix, and not as a list of demands that happens to be square."""
    if not matrix.may_be_a_list:
        # A list's first column may number its rows, but a matrix's first column hardly does.
        numbers = [row.cells[0] for row in matrix.rows if row.cells]
        return bool(matrix.labels) or matrix.has_empty_diagonal() or not counts_up(numbers)
    if matrix.size != len(network.nodes):
        return False
    find_node = finder_by_name(network)
    is_list = False
    with suppress(BadInput, IndexError):
        is_list = all(find_node(row.cells[0]) != find_node(row.cells[1]) for row in matrix.rows)
    if is_list and matrix.has_empty_diagonal():
        raise BadInput(
            "this may be a traffic matrix, or a list of demands; put the nodes' names above a "
            "matrix, or the header source,target,count above a list"
        )
    return not is_list


def _from_matrix(matrix: Matrix, network: Network) -> TrafficFile:
    remarks = list(matrix.remarks)
    if matrix.labels is None and matrix.size != len(network.nodes):
        raise BadInput(
            f"the matrix has {matrix.size} rows, and {network.name} has "
            f"{counted(len(network.nodes), 'node')}; put the nodes' names above its columns"
        )
    names = tuple(matrix.labels or in_order(network, remarks))
    volumes = []
    for row, column, value, line in matrix.cells():
        with at(line):
            volumes.append(
                TrafficVolume(names[row], names[column], line, number(value, "a weight"))
            )
    if not matrix.has_empty_diagonal():
        remarks.append("ignored the traffic from nodes to themselves")
    entries = _entries(volumes, network, names, remarks)
    unit = rate_unit_in(matrix.caption)
    return TrafficFile("a traffic matrix", entries, remarks, gbps_per_unit=unit)
