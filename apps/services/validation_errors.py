"""Turns pydantic's list of validation errors into one line for the user."""

from pydantic import ValidationError

_UNKNOWN_KEY = "unexpected_keyword_argument"
#: Replacements for pydantic's messages, by its type of error.
_PLAIN_WORDS = {_UNKNOWN_KEY: "unknown key", "missing": "this key is missing"}


def first_error(error: ValidationError) -> str:
    """The error to mend first, as in `options.reserve: this key is missing`."""
    errors = error.errors()
    # A misspelt key is both unknown and missing. The unknown one shows the user their mistake.
    first = next((one for one in errors if one["type"] == _UNKNOWN_KEY), errors[0])
    text = _PLAIN_WORDS.get(first["type"], first["msg"])
    location = ".".join(map(str, first["loc"]))
    return f"{location}: {text}" if location else text
