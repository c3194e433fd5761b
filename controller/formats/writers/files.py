"""Gives exported files safe names, and writes them so that a crash leaves none half written."""

import os
import re
from pathlib import Path

from ...errors import BadInput

_LONGEST_NAME = 60


def safe_name(name: str) -> str:
    """A short form of a name for use in a file's name, with only letters, digits and `._-`.

    It never starts with a dot or a dash, which would hide the file or make it look like an option.
    """
    return re.sub(r"\A[.-]|[^A-Za-z0-9.-]+", "_", name)[:_LONGEST_NAME]


def write_atomically(path: Path, text: str) -> None:
    """Replace a file's content completely or not at all, and keep its permissions."""
    target = Path(os.path.realpath(path))  # Replace what a symbolic link points to, not the link.
    # A rename is atomic only within one file system, so the new file is written beside the old.
    scratch = target.parent / f".halo-{os.getpid()}.tmp"
    try:
        if path.exists() and not path.is_file():
            # A pipe or a device, such as /dev/stdout, must be written to and not replaced.
            path.write_text(text, encoding="utf-8")
            return
        with scratch.open("x", encoding="utf-8") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            scratch.chmod(target.stat().st_mode & 0o777)
        scratch.replace(target)
    except OSError as error:
        if os.path.exists(scratch):
            scratch.unlink()
        raise BadInput(f"cannot write {path}: {error.strerror}") from None
