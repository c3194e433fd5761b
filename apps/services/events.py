"""What a process did, a JSON line for each event. `halo events` merges these files by time."""

import json
import logging
import time
from contextlib import suppress
from pathlib import Path

#: A file that grows past this becomes `events.jsonl.1`, in place of the one before.
_LARGEST = 4 << 20
_LONGEST_TEXT = 4000
#: A switch that is turned away calls again every few seconds, and is reported once in this many.
_REPEAT_SECONDS = 60

_log = logging.getLogger(__name__)


class EventLog:
    def __init__(self, path: Path, who: str) -> None:
        self._path, self._who = path, who
        self._said: set[str] = set()
        self._said_since = time.monotonic()

    def note(self, kind: str, text: str) -> None:
        """A full disk loses the event, and nothing else."""
        text = text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}..."
        event = {"time": round(time.time(), 6), "who": self._who, "kind": kind, "text": text}
        line = f"{json.dumps(event)}\n".encode()
        with suppress(OSError):
            with self._path.open("ab", buffering=0) as file:
                if (written := file.write(line)) < len(line):
                    file.truncate(file.tell() - written)
                full = file.tell() > _LARGEST
            if full:
                self._path.replace(self._path.with_name(f"{self._path.name}.1"))

    def report(self, kind: str, text: str) -> None:
        self.note(kind, text)
        self.say(kind, text)

    def say(self, kind: str, text: str) -> None:
        """Write it to standard error, unless that was done a moment ago."""
        if time.monotonic() - self._said_since > _REPEAT_SECONDS:
            self._said, self._said_since = set(), time.monotonic()
        if text not in self._said:
            self._said.add(text)
            _log.warning("%s: %s", kind, text)
