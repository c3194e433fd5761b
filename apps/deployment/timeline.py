"""Every process's events, merged by time."""

import json
import os
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from halo_sdn.controller.errors import HaloError

from .folder import DeploymentFolder

_POLL_SECONDS = 0.1
#: Quotes within a text are escaped, so this stands only where an event begins.
_START = b'{"time"'
_YEAR_3000 = 32_503_680_000


class LoggedEvent(NamedTuple):
    time: float
    who: str
    kind: str
    text: str


class Timeline:
    def __init__(self, folder: DeploymentFolder) -> None:
        self._folder = folder
        #: How far each file has been read. A file keeps its inode when it is rotated, and its
        #: first line tells it from a later file that is given the same inode.
        self._read: dict[tuple[int, bytes], int] = {}

    def news(self) -> list[LoggedEvent]:
        """The events since the last call: at first, all that are kept."""
        files = [self._folder.events, *(home.events for home in self._folder.controller_files())]
        paths = (path for file in files for path in (file.with_name(f"{file.name}.1"), file))
        events = (_event(line) for path in paths for line in self._new_lines(path))
        return sorted(filter(None, events), key=lambda event: event.time)

    def follow(self) -> Iterator[LoggedEvent]:
        while True:
            time.sleep(_POLL_SECONDS)
            yield from self.news()

    def _new_lines(self, path: Path) -> list[bytes]:
        """A line that is still being written is left for the next time."""
        try:
            with path.open("rb") as file:
                identity = os.fstat(file.fileno()).st_ino, file.readline()
                file.seek(start := self._read.get(identity, 0))
                *lines, _ = file.read().split(b"\n")
        except (FileNotFoundError, NotADirectoryError):
            return []
        except OSError as error:
            raise HaloError(f"cannot read {path}: {error.strerror}") from None
        self._read[identity] = start + sum(len(line) + 1 for line in lines)
        return lines


def _event(line: bytes) -> LoggedEvent | None:
    """A process that died in mid-line leaves a stump before its next event."""
    try:
        found = json.loads(line[max(line.rfind(_START), 0) :])
        event = LoggedEvent(
            float(found["time"]), *(str(found[key]) for key in LoggedEvent._fields[1:])
        )
    except (ValueError, KeyError, TypeError):
        return None
    return event if 0 <= event.time < _YEAR_3000 else None
