"""Helpers for the wording of errors and warnings."""

from collections.abc import Callable, Iterable

#: A function that takes each warning, to print it or to collect it.
Warn = Callable[[str], None]

_LONGEST_SHOWN = 60


def ignore(message: str) -> None:
    """The `Warn` of a caller that wants no warnings."""


def shown(value: object) -> str:
    """A value as a message quotes it: a long text is cut short, and a list is only counted."""
    if isinstance(value, dict):
        return "a mapping"
    if isinstance(value, list):
        return f"a list of {len(value)}"
    if value is None or value == "":
        return "nothing"
    if len(str(value)) > _LONGEST_SHOWN:
        return repr(str(value)[:_LONGEST_SHOWN] + "...")
    return repr(value)


def some(items: Iterable[str], most: int = 5) -> str:
    """The first `most` items and a count of the rest, as in "A, B and 3 more"."""
    listed = list(items)
    first = ", ".join(listed[:most])
    if len(listed) > most:
        return f"{first} and {len(listed) - most:,} more"
    return first


def counted(count: int, noun: str) -> str:
    """A count with its noun, as in "1 link" or "2,000 links"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
