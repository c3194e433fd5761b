"""What pydantic finds wrong, in one line."""

from pydantic import ValidationError

_PLAINER = {"unexpected_keyword_argument": "unknown key", "missing": "this key is missing"}


def first_error(error: ValidationError) -> str:
    """An unknown key comes before a missing one: it is most likely that one, misspelt."""
    faults = error.errors()
    strange = [fault for fault in faults if fault["type"] == "unexpected_keyword_argument"]
    first = (strange or faults)[0]
    text = _PLAINER.get(first["type"], first["msg"])
    return ": ".join(filter(None, [".".join(map(str, first["loc"])), text]))
