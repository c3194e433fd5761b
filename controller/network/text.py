"""The one place where a user's file becomes text."""

from pathlib import Path

from controller.errors import BadInput


def read_text(path: Path) -> str:
    try:
        return path.read_text("utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise BadInput(f"cannot read it: {error}") from None
