"""A process's records in SQLite: JSON by key, changed a transaction at a time."""

import sqlite3
from collections.abc import Mapping
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, Generic, TypeVar, get_args
from zlib import crc32

from pydantic import ValidationError

from halo_sdn.controller.errors import BadInput, HaloError

from ..schemas import Codec

FORMAT_VERSION = 1

_SIGNATURE, _SMALLEST = b"SQLite format 3\0", 4096
#: These say nothing of the store's own health.
_OBSTACLES = ("CANTOPEN", "IOERR", "FULL", "BUSY", "READONLY", "PERM", "PROTOCOL")
#: SQLite waits for a lock without letting other threads run.
_LOCK_SECONDS = 0.2

R = TypeVar("R")


class StoreFailed(HaloError):
    """A change could not be written. The store is as it was."""


class StoreReader(Generic[R]):
    """A store as anyone may read it, even while its process writes."""

    def __init__(self, path: Path, kinds: Any) -> None:
        """`kinds` is the union of the record classes. A row holds its class's frozen name."""
        self._path = path
        self._codecs = {kind: Codec[R](kind) for kind in get_args(kinds)}
        self._kinds = {codec.twin.__name__: kind for kind, codec in self._codecs.items()}

    def read(self, only: type | None = None) -> dict[str, R]:
        """Every record, the oldest first. A store that is newer or damaged is not written to."""
        try:
            rows = self._rows()
            if any(_checksum(*row[:3]) != row[3] for row in rows):
                raise self._damaged("a record fails its checksum")
            return {
                key: self._codecs[self._kinds[kind]].read(text)
                for key, kind, text, _ in rows
                if only is None or self._kinds[kind] is only
            }
        except (ValidationError, KeyError, UnicodeError):
            raise self._damaged("a record cannot be read") from None
        except sqlite3.Error as error:
            if any(name in getattr(error, "sqlite_errorname", "") for name in _OBSTACLES):
                raise HaloError(
                    f"cannot read {self._path} ({error}); check its owner, and the disk's space"
                ) from None
            raise self._damaged(str(error).partition("\n")[0][:60]) from None

    def _rows(self) -> list[tuple[str, str, str, int]]:
        with closing(sqlite3.connect(f"{self._path.absolute().as_uri()}?mode=ro", uri=True)) as db:
            (version,) = db.execute("PRAGMA user_version").fetchone()
            if version > FORMAT_VERSION:
                raise BadInput(
                    f"{self._path} has format {version}, and this HALO reads up to "
                    f"{FORMAT_VERSION}; upgrade HALO"
                )
            if db.execute("PRAGMA integrity_check").fetchone() != ("ok",):
                raise self._damaged("it fails SQLite's check")
            return db.execute("SELECT key, kind, json, crc FROM records ORDER BY rowid").fetchall()

    def _damaged(self, cause: str) -> BadInput:
        return BadInput(
            f"{self._path} is damaged ({cause}); move {self._path.name}* away, "
            "then put back a copy or start empty"
        )


class Store(StoreReader[R]):
    def __init__(self, path: Path, kinds: Any) -> None:
        super().__init__(path, kinds)
        self._has_log = True
        try:
            if not path.exists():
                _create(path)
            self._require_header()
            self.read()
            self._db = sqlite3.connect(path, _LOCK_SECONDS, check_same_thread=False)
            self._db.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;")
        except (sqlite3.Error, OSError) as error:
            raise self._failed(error) from None

    def write(self, changes: Mapping[str, R | None]) -> None:
        """Set each record, or delete it where None. They are on the disk when this returns."""
        rows, gone = [], []
        for key, record in changes.items():
            if record is None:
                gone.append((key,))
            else:
                codec = self._codecs[type(record)]
                kind, text = codec.twin.__name__, codec.write(record).decode()
                rows.append((key, kind, text, _checksum(key, kind, text)))
        self._has_log = True
        try:
            with self._db:
                self._db.executemany("DELETE FROM records WHERE key = ?", gone)
                self._db.executemany(
                    "INSERT INTO records VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE "
                    "SET kind = excluded.kind, json = excluded.json, crc = excluded.crc",
                    rows,
                )
        except sqlite3.Error as error:
            raise self._failed(error) from None

    def checkpoint(self) -> None:
        """Move changes into the main file. In the log, damage would pass for a torn last write."""
        if self._has_log:
            with suppress(sqlite3.Error):  # They are safe where they are, until the next try.
                busy, *_ = self._db.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
                self._has_log = bool(busy)

    def close(self) -> None:
        self._db.close()

    def _require_header(self) -> None:
        """SQLite takes an empty file for a new store, and deletes its log, even as a reader."""
        with self._path.open("rb") as file:
            start = file.read(_SMALLEST)
        if len(start) < _SMALLEST or not start.startswith(_SIGNATURE):
            raise self._damaged("it is cut short, or no SQLite file")

    def _failed(self, error: Exception) -> StoreFailed:
        cause = getattr(error, "strerror", None) or error
        return StoreFailed(f"cannot write {self._path} ({cause}); free some space and try again")


def _checksum(key: str, kind: str, text: str) -> int:
    """SQLite checks its own structure, but not what the rows say."""
    return crc32(f"{key}\0{kind}\0{text}".encode())


def _create(path: Path) -> None:
    """At one stroke, so that a store which is there and not whole can only be a damaged one."""
    draft = path.with_name(f"{path.name}.new")
    for stale in (draft, Path(f"{path}-wal"), Path(f"{path}-shm")):
        stale.unlink(missing_ok=True)
    with closing(sqlite3.connect(draft)) as db:
        db.executescript(
            f"PRAGMA journal_mode = OFF; PRAGMA user_version = {FORMAT_VERSION};"
            "CREATE TABLE records (key TEXT PRIMARY KEY, kind TEXT, json TEXT, crc INTEGER);"
            "PRAGMA journal_mode = WAL;"
        )
    draft.replace(path)
