"""Naming and writing the files that are exported."""

import os
import re
from pathlib import Path

from ...errors import BadInput

_LONGEST_NAME = 60


def safe_name(name: str) -> str:
    """Enough of a name to know a file by, with nothing that a shell or a file system reads."""
    return re.sub(r"\A[.-]|[^A-Za-z0-9.-]+", "_", name)[:_LONGEST_NAME]


def write_atomically(path: Path, text: str) -> None:
    """Replace the file whole, or not at all. A pipe or a device is written to, not replaced."""
    target = Path(os.path.realpath(path))
    scratch = target.parent / f".halo-{os.getpid()}.tmp"
    try:
        if path.exists() and not path.is_file():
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
