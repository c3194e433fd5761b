"""Puts a file's name in front of the warnings and errors that come of reading it."""

from collections.abc import Iterator
from contextlib import contextmanager

from ...errors import BadInput
from ...model.wording import Warn
from ..locations import BadInputAt
from .document import line_of


def warnings_in(source: object, warn: Warn) -> Warn:
    """A `Warn` that starts each warning with the file's name."""
    return lambda message: warn(f"{source}: {message}")


@contextmanager
def errors_in(source: object, text: str = "") -> Iterator[None]:
    """Start each BadInput from the block with the file's name, and its line where that is known.

    `text` is the file's content, in which the line of a key path is looked up.
    """
    try:
        yield
    except BadInput as error:
        line = _line_number(error, text)
        location = f"{source}, line {line}" if line else f"{source}"
        raise BadInput(f"{location}: {error}") from None


def _line_number(error: BadInput, text: str) -> int | None:
    if not isinstance(error, BadInputAt):
        return None
    if isinstance(error.where, tuple):
        return line_of(text, error.where)
    return error.where
