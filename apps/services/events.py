"""What a process did, a JSON line for each event. `halo events` merges these files by time."""

import json
import time
from contextlib import suppress
from pathlib import Path

#: A file that grows past this becomes `events.jsonl.1`, in place of the one before.
_LARGEST = 4 << 20


class Events:
    def __init__(self, path: Path, who: str) -> None:
        self._path, self._who = path, who

    def note(self, kind: str, text: str) -> None:
        """A full disk loses the event, and nothing else."""
        event = {"time": round(time.time(), 6), "who": self._who, "kind": kind, "text": text}
        with suppress(OSError):
            with self._path.open("a", encoding="utf-8") as file:
                file.write(json.dumps(event) + "\n")
                full = file.tell() > _LARGEST
            if full:
                self._path.replace(self._path.with_name(f"{self._path.name}.1"))
