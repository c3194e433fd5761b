"""Errors that say where in a file the input is wrong.

A reader wraps each check in `with at(...)`. `readers.source_file.errors_in` then puts the file's
name and the line in front of the message.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import BadInput
from ..model.limits import MAX_NESTING

#: The keys and indexes that lead to a value in a YAML or JSON document, as ("links", 3, "km").
KeyPath = tuple[str | int, ...]

TOO_DEEP = f"nested too deeply: the limit is {MAX_NESTING} levels"


class BadInputAt(BadInput):
    """Bad input at a known location in a file: a line number, or a key path."""

    def __init__(self, cause: str, where: int | KeyPath) -> None:
        super().__init__(cause)
        self.where = where


@contextmanager
def at(where: int | KeyPath) -> Iterator[None]:
    """Give this location to a BadInput from the block, unless an inner block gave it one."""
    try:
        yield
    except BadInputAt:
        raise
    except BadInput as error:
        raise BadInputAt(str(error), where) from None
