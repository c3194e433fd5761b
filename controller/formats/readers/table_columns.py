"""Matches the titles in a table's header to the columns that a reader asks for."""

import re
from typing import NamedTuple

from ...model.values import folded
from ...model.wording import shown
from ...spelling import is_one_slip
from ..locations import BadInputAt
from .table_lines import TableLine
from .titles import ENDS, Columns

#: The last word of a title, and the word before it: `Fibre route (km)`, `cost_per_km`.
_LAST_WORDS = re.compile(r"([^\W_]+)[\s_(\[]+([^\s_()\[\]]+)[)\]]?$")
#: After one of these, a unit is a divisor, as in `loss_db_km`.
_BEFORE_A_DIVISOR = ("per", "db", "ps", "us", "ms", "nm")
#: The units that say what a column holds, whatever words come before them.
_TELLING_UNITS = re.compile(r"km|miles|[kmgt]b(it)?p?s|bps")
#: A shorter title is one slip away from too many other words: `date` from `rate`.
_LETTERS_FOR_A_MISSPELLING = 5
#: A title one slip away from these columns' may well be meant: `osnr_db` is not `gsnr_db`.
_NEVER_MISSPELT = (*ENDS, "id", "unit", "gsnr_db")


class ColumnMatch(NamedTuple):
    """Where a column is in the header, and which of its accepted titles it has there."""

    position: int
    title: str


def match_columns(header: TableLine, columns: Columns) -> dict[str, ColumnMatch]:
    """The columns that the header has."""
    titles = [folded(cell) for cell in header.cells]
    found = _matches(titles, columns, header.number)
    taken = {match.position for match in found.values()}
    units = ["" if index in taken else _unit(cell) for index, cell in enumerate(header.cells)]
    missing = {column: accepted for column, accepted in columns.items() if column not in found}
    found |= _matches(units, missing, header.number)
    taken = {match.position for match in found.values()}
    for index, cell in enumerate(header.cells):
        for column, accepted in columns.items():
            if index not in taken and column not in (*found, *_NEVER_MISSPELT):
                _refuse_misspelt_title(cell, column, accepted, header.number)
    return found


def _matches(titles: list[str], columns: Columns, line: int) -> dict[str, ColumnMatch]:
    found = {}
    for column, accepted in columns.items():
        title = next((each for each in accepted if each in titles), None)
        if title is None:
            continue
        if titles.count(title) > 1:
            raise BadInputAt(f"the column {column} appears twice; keep one", line)
        found[column] = ColumnMatch(titles.index(title), title)
    return found


def _unit(cell: str) -> str:
    """The folded unit at the end of a title such as `Strecke (km)`, or "" if it has none."""
    words = _LAST_WORDS.search(cell.casefold())
    if words and words[1] not in _BEFORE_A_DIVISOR and _TELLING_UNITS.fullmatch(folded(words[2])):
        return folded(words[2])
    return ""


def _refuse_misspelt_title(cell: str, column: str, accepted: tuple[str, ...], line: int) -> None:
    """Refuse a title such as `lenght`, because ignoring it would lose a column that is meant."""
    typed = folded(cell)
    for title in accepted:
        if len(title) >= _LETTERS_FOR_A_MISSPELLING and is_one_slip(typed, title):
            raise BadInputAt(f"unknown column {shown(cell)}; did you mean {column!r}?", line)
