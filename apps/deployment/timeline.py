"""Reads the event logs of a deployment's processes, and merges them by time."""

import json
import os
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from math import inf, nextafter
from pathlib import Path

from halo_sdn.controller.errors import HaloError, Unreachable
from halo_sdn.controller.model.network import Json

from .folder import DeploymentFolder

_POLL_SECONDS = 0.1
_REMOTE_SECONDS = 2
#: JSON escapes the quotes within a text, so these bytes occur only where an event begins.
_EVENT_START = b'{"time"'
_YEAR_3000 = 32_503_680_000


@dataclass(frozen=True, slots=True)
class LoggedEvent:
    """One line of an event log."""

    #: In seconds since the Unix epoch.
    time: float
    #: The process that logged it: "parent", "domain A" or "testbed".
    who: str
    kind: str
    text: str
    #: The keys that only some kinds have, such as the `lightpath` of a `restoration`.
    details: Json

    def document(self) -> Json:
        """The event as `halo events --json` gives it."""
        common = {"time": self.time, "who": self.who, "kind": self.kind, "text": self.text}
        return common | self.details


class Timeline:
    """Gives each event once, while processes append to their logs and rotate them."""

    def __init__(self, folder: DeploymentFolder) -> None:
        self._folder = folder
        #: How many bytes of each file have been read, by its inode and first line. Rotation changes
        #: a file's name but not its inode; and a later file may reuse the inode, but not the line.
        self._offsets: dict[tuple[int, bytes], int] = {}
        #: By the URL of a service that runs elsewhere, the time from which its events are new.
        self._remote_times: dict[str, float] = {}

    def read_new(self) -> list[LoggedEvent]:
        """The events since the last call, oldest first. The first call gives all that are kept."""
        logs = [self._folder.events, *(files.events for files in self._folder.controller_files())]
        lines = []
        for log in logs:
            lines += self._new_lines(log.with_name(f"{log.name}.1"))
            lines += self._new_lines(log)
        lines += self._new_remote_lines()
        return sorted(filter(None, map(_parse, lines)), key=lambda event: event.time)

    def follow(self) -> Iterator[LoggedEvent]:
        """Yield events as they are logged, for ever."""
        while True:
            time.sleep(_POLL_SECONDS)
            yield from self.read_new()

    def _new_remote_lines(self) -> list[bytes]:
        """The unread events of the services whose logs are not here, as they run elsewhere."""
        if self._folder.record.exists() or not self._folder.controller_files()[0].config.exists():
            return []
        lines = []
        for process in (self._folder.parent, *self._folder.domains.values()):
            if process.files.events.exists():
                continue
            with suppress(Unreachable), closing(process.client(_REMOTE_SECONDS)) as client:
                since = self._remote_times.get(process.url, 0.0)
                new = [line.encode() for line in client.json("POST", "events", since)]
                times = [event.time for event in map(_parse, new) if event]
                self._remote_times[process.url] = nextafter(max(times), inf) if times else since
                lines += new
        return lines

    def _new_lines(self, path: Path) -> list[bytes]:
        """A file's unread lines. One that is still being written is left for the next call."""
        try:
            with path.open("rb") as file:
                identity = os.fstat(file.fileno()).st_ino, file.readline()
                offset = self._offsets.get(identity, 0)
                file.seek(offset)
                *lines, _unfinished = file.read().split(b"\n")
        except (FileNotFoundError, NotADirectoryError):
            return []
        except OSError as error:
            raise HaloError(f"cannot read {path}: {error.strerror}") from None
        self._offsets[identity] = offset + sum(len(line) + 1 for line in lines)
        return lines


def _parse(line: bytes) -> LoggedEvent | None:
    """The event on a line, or None if the line is damaged."""
    # A process that was killed in mid-line leaves a fragment in front of its next event.
    start = max(line.rfind(_EVENT_START), 0)
    try:
        fields = dict(json.loads(line[start:]))
        when = float(fields.pop("time"))
        who, kind, text = (str(fields.pop(key)) for key in ("who", "kind", "text"))
    except (ValueError, KeyError, TypeError):
        return None
    if not 0 <= when < _YEAR_3000:  # NaN would upset the sorting, and a huge time has no date.
        return None
    return LoggedEvent(when, who, kind, text, fields)
