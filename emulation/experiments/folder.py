"""The folder of results: tables, and the journal from which a sweep resumes."""

import csv
import json
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from io import StringIO
from pathlib import Path

from halo_sdn.controller.errors import BadInput

from ..simulator.result import Cell
from .figures import Row
from .runs import RunOutcome

FORMAT_VERSION = 1
_JOURNAL = "runs.jsonl"


class ResultsFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        with self.writing():
            path.mkdir(parents=True, exist_ok=True)
        if not os.access(path, os.W_OK):
            raise BadInput(f"cannot write in {path}; choose another --out")

    @contextmanager
    def writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = "it is a file" if self.path.is_file() else error.strerror
            raise BadInput(f"cannot write in {self.path}: {cause}; choose another --out") from None

    def finished(self) -> dict[str, RunOutcome]:
        """By key. A line that was cut short is passed over, so its run is done again."""
        journal, found = self.path / _JOURNAL, {}
        with self.writing():
            lines = journal.read_bytes().splitlines() if journal.exists() else []
        for line in lines:
            with suppress(ValueError, KeyError, TypeError):
                entry = json.loads(line)
                if entry["version"] == FORMAT_VERSION:
                    found[entry["key"]] = RunOutcome(
                        dict(entry["figures"]), list(entry["warnings"])
                    )
        return found

    def keep(self, key: str, outcome: RunOutcome) -> None:
        entry = {"version": FORMAT_VERSION, "key": key}
        line = json.dumps(entry | {"figures": outcome.figures, "warnings": outcome.warnings})
        with self.writing(), (self.path / _JOURNAL).open("a") as journal:
            # The line break comes first, to end whatever a crash left behind.
            journal.write(f"\n{line}" if journal.tell() else line)

    def write(self, name: str, text: str) -> None:
        """The file is replaced whole, or not at all."""
        with self.writing():
            scratch = self.path / f".{name}.{os.getpid()}"
            scratch.write_text(text, "utf-8", newline="")
            scratch.replace(self.path / name)

    def write_table(self, name: str, rows: Sequence[Row]) -> None:
        writer = csv.writer(text := StringIO())
        writer.writerows(list(row) for row in rows[:1])
        writer.writerows(map(_inert, row.values()) for row in rows)
        self.write(name, text.getvalue())


def _inert(cell: Cell) -> Cell:
    """Text that a spreadsheet would take for a formula gets an apostrophe in front.

    So does what follows a semicolon or a tab, at which some spreadsheets split a line.
    """
    if not isinstance(cell, str):
        return cell
    for mark in ";\t":
        parts = cell.split(mark)
        risky = [part.lstrip(' \t\r\n"').startswith(tuple("=+-@＝＋－＠")) for part in parts]
        cell = mark.join("'" * risk + part for risk, part in zip(risky, parts, strict=True))
    return cell
