"""Checks the names and numbers that users give, in files or as options.

A check returns the value in its proper type, or raises BadInput. Its `what` names the value in
that message, as in "a link's id".
"""

import re
from collections.abc import Callable, Collection, Iterable
from math import isfinite
from typing import Any
from unicodedata import normalize

from ..errors import BadInput, unknown
from .limits import MAX_NAME
from .wording import shown

#: Control characters, line separators, halves of surrogate pairs and stray byte-order marks.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufeff\ufffe\uffff]+")


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(" ", text).strip()


def folded(key: str) -> str:
    """A key or a title without case, spaces or punctuation: `Length (km)` is `lengthkm`."""
    return "".join(filter(str.isalnum, key.casefold()))


def name(value: object, what: str, longest: int = MAX_NAME) -> str:
    if isinstance(value, int | float):
        return str(value).lower()
    if not isinstance(value, str) or not value.strip():
        raise BadInput(f"{what} must be a name, not {shown(value)}")
    if _UNPRINTABLE.search(value):
        raise BadInput(f"{what} {shown(value)} holds a control character; remove it")
    if len(value) > longest:
        raise BadInput(f"{what} {shown(value)} is too long: the limit is {longest} characters")
    return value


def number(value: object, what: str, low: float = 0, high: float = 1e15) -> float:
    """A finite number in a range. A whole one comes back as an int, which prints as typed."""
    try:
        found = float(str(value).replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        raise BadInput(f"{what} must be a number, not {shown(value)}") from None
    if not (isfinite(found) and low <= found <= high):
        span = f"{low:g} or more" if found < low and high >= 1e15 else f"from {low:g} to {high:g}"
        span = span if isfinite(found) else "a finite number"
        raise BadInput(f"{what} must be {span}, not {shown(value)}")
    return int(found) if found.is_integer() else found


def whole(value: object, what: str, low: int, high: int) -> int:
    found = number(value, what, -1e15)
    if not isinstance(found, int) or not low <= found <= high:
        raise BadInput(f"{what} must be a whole number from {low} to {high:,}, not {shown(value)}")
    return found


def mapping(value: object, what: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise BadInput(f"{what} must be a mapping of keys to values, not {shown(value)}")
    return value


def sequence(value: object, what: str) -> list[Any]:
    if not isinstance(value, list | tuple):
        raise BadInput(f"{what} must be a list, not {shown(value)}")
    return list(value)


def node_finder(nodes: Collection[str]) -> Callable[[str], str]:
    """Finds a node as typed, or else with its accents composed or its blanks typed another way."""
    plain = {normalize("NFKC", node).strip(): node for node in nodes}

    def find(typed: str) -> str:
        found = typed if typed in nodes else plain.get(normalize("NFKC", typed).strip())
        if found is None:
            raise unknown("node", typed, nodes)
        return found

    return find


def made_unique(wanted: list[str], taken: Iterable[str] = ()) -> list[str]:
    """The first to want a name gets it, and the others get `name#2`, `name#3` and so on."""
    used = set(taken)
    spoken_for = used | set(wanted)
    last: dict[str, int] = {}
    names = []
    for stem in wanted:
        chosen = stem
        while chosen in used or (chosen != stem and chosen in spoken_for):
            last[stem] = last.get(stem, 1) + 1
            chosen = f"{stem}#{last[stem]}"
        used.add(chosen)
        names.append(chosen)
    return names
