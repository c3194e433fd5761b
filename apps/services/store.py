"""A process's records in SQLite: JSON by key, changed a transaction at a time."""

import sqlite3
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Any, Generic, TypeVar, get_args

from pydantic import TypeAdapter, ValidationError

from controller.errors import BadInput, HaloError

FORMAT_VERSION = 1

R = TypeVar("R")


class StoreFailed(HaloError):
    """A change could not be written. The store is as it was."""


class Records(Generic[R]):
    """A store as anyone may read it, even while its process writes."""

    def __init__(self, path: Path, kinds: Any) -> None:
        """`kinds` is the union of the record classes. A row names its class."""
        self._path = path
        self._adapters = {kind.__name__: TypeAdapter(kind) for kind in get_args(kinds)}

    def read(self, only: type | None = None) -> dict[str, R]:
        """Every record, the oldest first. A store that is newer or damaged is not written to."""
        path = self._path
        try:
            with closing(sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", uri=True)) as db:
                (version,) = db.execute("PRAGMA user_version").fetchone()
                if version > FORMAT_VERSION:
                    raise BadInput(
                        f"{path} has format {version}, and this HALO reads up to {FORMAT_VERSION}; "
                        "upgrade HALO"
                    )
                if db.execute("PRAGMA quick_check").fetchone() != ("ok",):
                    raise sqlite3.DatabaseError("it fails SQLite's check")
                rows = db.execute("SELECT key, kind, json FROM records ORDER BY rowid").fetchall()
            return {
                key: self._adapters[kind].validate_json(text)
                for key, kind, text in rows
                if only is None or kind == only.__name__
            }
        except (sqlite3.Error, ValidationError, KeyError) as error:
            cause = error if isinstance(error, sqlite3.Error) else "a record cannot be read"
            raise BadInput(
                f"{path} is damaged ({cause}); put back a copy, or move it away to start empty"
            ) from None


class Store(Records[R]):
    def __init__(self, path: Path, kinds: Any) -> None:
        super().__init__(path, kinds)
        exists = path.exists() and path.stat().st_size > 0
        if exists:
            self.read()
        try:
            self._db = sqlite3.connect(path, check_same_thread=False)
            if not exists:
                self._db.executescript(
                    f"BEGIN; PRAGMA user_version = {FORMAT_VERSION};"
                    "CREATE TABLE records (key TEXT PRIMARY KEY, kind TEXT, json TEXT); COMMIT;"
                )
            self._db.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;")
        except sqlite3.Error as error:
            raise self._failed(error) from None

    def write(self, changes: Mapping[str, R | None]) -> None:
        """Set each record, or delete it where None. They are on the disk when this returns."""
        rows, gone = [], []
        for key, record in changes.items():
            if record is None:
                gone.append((key,))
            else:
                kind = type(record).__name__
                rows.append((key, kind, self._adapters[kind].dump_json(record).decode()))
        try:
            with self._db:
                self._db.executemany("DELETE FROM records WHERE key = ?", gone)
                self._db.executemany(
                    "INSERT INTO records VALUES (?, ?, ?) "
                    "ON CONFLICT DO UPDATE SET kind = excluded.kind, json = excluded.json",
                    rows,
                )
        except sqlite3.Error as error:
            raise self._failed(error) from None

    def close(self) -> None:
        self._db.close()

    def _failed(self, error: sqlite3.Error) -> StoreFailed:
        return StoreFailed(f"cannot write {self._path} ({error}); free some space and try again")
