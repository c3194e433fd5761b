"""The folder of one process, and the names of the files in it."""

import os
import secrets
from dataclasses import dataclass
from hashlib import blake2b
from pathlib import Path

from halo_sdn.controller.errors import BadInput

_LONGEST_NAME = 200
_WRITTEN = "keep it as `halo split` or `halo up` wrote it, beside the process's file"


@dataclass(frozen=True, slots=True)
class ProcessFiles:
    folder: Path

    @classmethod
    def of_parent(cls, root: Path) -> "ProcessFiles":
        return cls(root / "parent")

    @classmethod
    def of_domain(cls, root: Path, name: str) -> "ProcessFiles":
        """The folder has the domain's name, escaped only where a file system needs that."""
        safe = name.replace("%", "%25").replace("/", "%2F")
        safe = "%2E" + safe[1:] if safe.startswith(".") else safe
        if len(safe.encode()) > _LONGEST_NAME:
            safe = f"{safe[:40]}%{blake2b(name.encode(), digest_size=8).hexdigest()}"
        return cls(root / "domains" / safe)

    @property
    def config(self) -> Path:
        return self.folder / "config.json"

    @property
    def token(self) -> Path:
        """The operator's credential."""
        return self.folder / "token"

    @property
    def peer_tokens(self) -> Path:
        """By domain, the secret that it shares with the parent. A domain has its own alone."""
        return self.folder / "peer-tokens.json"

    @property
    def store(self) -> Path:
        return self.folder / "state.db"

    @property
    def events(self) -> Path:
        return self.folder / "events.jsonl"

    @property
    def log(self) -> Path:
        return self.folder / "log"

    @property
    def process(self) -> Path:
        return self.folder / "process.json"


def new_token() -> str:
    return secrets.token_urlsafe(32)


def make_folder(path: Path, mode: int = 0o777) -> None:
    try:
        path.mkdir(mode, parents=True, exist_ok=True)
    except OSError as error:
        raise BadInput(f"cannot make {path}: {error.strerror}") from None


def write_private(path: Path, text: str) -> None:
    """Replace a file at one stroke, with one that only its owner can read."""
    draft = path.with_name(f"{path.name}.new")
    try:
        draft.unlink(missing_ok=True)
        with open(os.open(draft, os.O_WRONLY | os.O_CREAT, 0o600), "w", encoding="utf-8") as file:
            file.write(text)
        draft.replace(path)
    except OSError as error:
        raise BadInput(f"cannot write {path}: {error.strerror}") from None


def read_token(path: Path) -> str:
    try:
        token = path.read_text(encoding="utf-8-sig").strip()
    except (OSError, UnicodeError) as error:
        cause = error.strerror if isinstance(error, OSError) else "it is not UTF-8"
        remedy = "only its owner may" if isinstance(error, PermissionError) else _WRITTEN
        raise BadInput(f"cannot read {path}: {cause}; {remedy}") from None
    if not token:
        raise BadInput(f"{path} is empty; put a long random secret in it")
    return token


def read_secret(path: Path) -> str:
    """A process does not serve behind a secret that others on its machine could read."""
    secret = read_token(path)
    if path.stat().st_mode & 0o077:
        raise BadInput(f"{path} is open to other users; run `chmod 600` on it")
    return secret
