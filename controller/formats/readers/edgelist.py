"""Reads a network from an edge list or a CSV file, which has a row for each link.

Without a header, a row is source, target and an optional length in km. With a header, it may also
give the link's number of wavelengths, its GSNR and its id. The nodes are those that the links name.
"""

import re

from ...model.limits import MAX_LINKS, require_within
from ...model.wording import Warn, shown
from ..locations import BadInputAt
from .geography import LONGEST_KM
from .python_values import split_off_dict, without_brackets
from .raw import RawNetwork
from .table import ENDS, Columns, read_table
from .table_lines import BLANKS, split_lines
from .table_preamble import SPACES_IN_NAMES
from .titles import KM_PER_LENGTH, KM_PER_UNIT

_COLUMNS: Columns = {
    **ENDS,
    "km": tuple(KM_PER_LENGTH),
    "weight": ("weight",),
    "wavelengths": ("wavelengths",),
    "gsnr_db": ("gsnrdb",),
    "unit": ("unit",),
    "id": ("id", "linkid"),
}
#: A dash or an arrow between two names, as in `A - B` and `A -> B`.
_ARROW = re.compile(r"^([^\s,;|]+) +(?:<?--?>?|[–→↔]) +(?=[^,;|\t\n]+$)", re.MULTILINE)


def read(text: str, warn: Warn) -> RawNetwork:
    # Each link may be listed in both directions, with a blank line after each row.
    require_within(text.count("\n"), 4 * MAX_LINKS, "lines for a list of links")
    text, dicts = _without_dicts(_without_arrows(without_brackets(text)))
    table = read_table(text, _COLUMNS, ("km", "weight", "wavelengths", "gsnr_db"), (), warn)
    raw = RawNetwork(f"a table of links {table.description}", remarks=table.remarks)
    for line, cells in table.rows:
        # The title of the lengths gives their unit.
        fields = {table.titles.get(column, column): cell for column, cell in cells.items()}
        fields.pop("linkid", None)
        if "km" in cells and cells.get("unit", "").lower() in KM_PER_UNIT:
            fields[table.titles["km"]] += fields.pop("unit")
        fields |= dicts.get(line, {})
        raw.add_link(cells["source"], cells["target"], line, fields, cells.get("id", ""))
    if table.has("km") and "km" not in table.titles:
        _take_third_column_as_km(raw)
    raw.take_nodes_from_links()
    return raw


def _without_arrows(text: str) -> str:
    """The text without the arrows between its names, if most of its lines have one."""
    plain, arrows = _ARROW.subn(r"\1 ", text)
    lines = [line for line in text.split("\n") if line.strip() and not line.startswith("#")]
    return plain if 2 * arrows > len(lines) else text


def _without_dicts(text: str) -> tuple[str, dict[int, dict[str, str]]]:
    """The text without the dicts that networkx ends its rows with, and those dicts by line."""
    lines, dicts = [], {}
    for number, line in enumerate(text.split("\n"), start=1):
        names, fields = split_off_dict(line)
        lines.append(names)
        if fields is None or line.startswith("#"):
            continue
        dicts[number] = fields
        # networkx does not quote a name, so it writes a file that nothing can read back.
        has_only_blanks = line[len(names)] == " " and not re.search("[\t,;|]", names)
        if has_only_blanks and any(len(each.cells) > 2 for each in split_lines(names, BLANKS)):
            raise BadInputAt(f"cannot split {shown(names)} in two; {SPACES_IN_NAMES}", number)
    return "\n".join(lines), dicts


def _take_third_column_as_km(raw: RawNetwork) -> None:
    """Say that a column with no title was taken for lengths, or refuse it if it cannot be."""
    for link in raw.links:
        if link.km and link.km > LONGEST_KM:
            raise BadInputAt(
                f"{link.km:g} is too much for a length in km; say what the third column is with "
                "a header, such as source,target,capacity or source,target,metres",
                link.where,
            )
    raw.remarks.append("took the third column as km; if it is not, name it in a header")
