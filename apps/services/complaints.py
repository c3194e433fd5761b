"""What pydantic finds wrong, in one line."""

from pydantic import ValidationError


def first_complaint(error: ValidationError) -> str:
    """An unknown key comes before a missing one: it is most likely that one, misspelt."""
    faults = error.errors()
    strange = [fault for fault in faults if fault["type"] == "unexpected_keyword_argument"]
    first = (strange or faults)[0]
    text = "unknown key" if strange else first["msg"]
    return ": ".join(filter(None, [".".join(map(str, first["loc"])), text]))
