"""A process's event log: one JSON line for each thing that it did or saw.

    {"time": 1767225600.25, "who": "domain A", "kind": "link down", "text": "link A1-A2 is down..."}

The parent, each domain and the testbed write a file of their own, and `halo events` merges them
by time.
"""

import json
import logging
import re
import time
from contextlib import suppress
from pathlib import Path

#: A file that grows past this is renamed to `events.jsonl.1`, which replaces the older one.
_ROTATE_BYTES = 4 << 20
_MAX_TEXT_LENGTH = 4000
#: Standard error gets the same text once in this time. A rejected switch, for one, reconnects
#: every few seconds, and would fill the log.
_REPEAT_SECONDS = 60
_TIME = re.compile(r'{"time": (\d+\.?\d*)')

_log = logging.getLogger(__name__)


class EventLog:
    """Appends the events of one process, named by `who`, to its file."""

    def __init__(self, path: Path, who: str) -> None:
        self._path, self._who = path, who
        self._recent_texts: set[str] = set()
        self._recent_since = time.monotonic()

    def note(self, kind: str, text: str, **fields: object) -> None:
        """Append an event to the file. `fields` become further keys of its JSON object.

        It never raises: a full disk loses the event, and must not fail the request behind it.
        """
        if len(text) > _MAX_TEXT_LENGTH:
            text = f"{text[:_MAX_TEXT_LENGTH]}..."
        # The reader finds the start of an event by the key "time", so that comes first.
        event = {"time": round(time.time(), 6), "who": self._who, "kind": kind, "text": text}
        with suppress(OSError):
            self._append(f"{json.dumps(event | fields)}\n".encode())

    def report(self, kind: str, text: str) -> None:
        """Append an event to the file, and write it to standard error too."""
        self.note(kind, text)
        self.say(kind, text)

    def say(self, kind: str, text: str) -> None:
        """Write to standard error only, unless the same text was written there recently."""
        if time.monotonic() - self._recent_since > _REPEAT_SECONDS:
            self._recent_texts.clear()
            self._recent_since = time.monotonic()
        if text not in self._recent_texts:
            self._recent_texts.add(text)
            _log.warning("%s: %s", kind, text)

    def lines_since(self, since: float) -> list[str]:
        """The whole lines that were logged at this time or later, oldest first."""
        lines = []
        for path in (self._path.with_name(f"{self._path.name}.1"), self._path):
            with suppress(OSError):
                lines += path.read_text(encoding="ascii", errors="replace").split("\n")[:-1]
        timed = ((_TIME.match(line), line) for line in lines)
        return [line for when, line in timed if when and float(when[1]) >= since]

    def _append(self, line: bytes) -> None:
        with self._path.open("ab", buffering=0) as file:
            written = file.write(line)
            if written < len(line):
                # The disk is full. Take the fragment back, so that the file holds whole lines.
                file.truncate(file.tell() - written)
            size = file.tell()
        if size > _ROTATE_BYTES:
            self._path.replace(self._path.with_name(f"{self._path.name}.1"))
