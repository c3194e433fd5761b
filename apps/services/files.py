"""The files in the folder of one process, and how its secrets are written and read."""

import os
import secrets
from dataclasses import dataclass
from hashlib import blake2b
from pathlib import Path

from halo_sdn.controller.errors import BadInput

#: File systems allow 255 bytes. A longer folder name than this is shortened, and ends in a hash.
_MAX_NAME_BYTES = 200


@dataclass(frozen=True, slots=True)
class ProcessFiles:
    """The paths of the files of one process: the parent, a domain or the page."""

    folder: Path

    @classmethod
    def of_parent(cls, root: Path) -> "ProcessFiles":
        return cls(root / "parent")

    @classmethod
    def of_domain(cls, root: Path, name: str) -> "ProcessFiles":
        """The folder has the domain's name, escaped only where a file system needs that."""
        safe = name.replace("%", "%25").replace("/", "%2F")
        if safe.startswith("."):  # Or it would be hidden, or even mean the folder above.
            safe = "%2E" + safe[1:]
        if len(safe.encode()) > _MAX_NAME_BYTES:
            safe = f"{safe[:40]}%{blake2b(name.encode(), digest_size=8).hexdigest()}"
        return cls(root / "domains" / safe)

    @property
    def config(self) -> Path:
        """`config.json`, unless a user has written `config.yaml` or `config.yml` in its place."""
        files = [self.folder / f"config.{suffix}" for suffix in ("json", "yaml", "yml")]
        return next((file for file in files if os.path.exists(file)), files[0])

    @property
    def token(self) -> Path:
        """The bearer token with which an operator calls this process."""
        return self.folder / "token"

    @property
    def peer_tokens(self) -> Path:
        """The token that each domain shares with the parent. A domain's file has only its own."""
        return self.folder / "peer-tokens.json"

    @property
    def store(self) -> Path:
        return self.folder / "state.db"

    @property
    def events(self) -> Path:
        return self.folder / "events.jsonl"

    @property
    def log(self) -> Path:
        """The standard output and error of a process that `halo up` started."""
        return self.folder / "log"

    @property
    def process(self) -> Path:
        """Identifies the running process."""
        return self.folder / "process.json"


def new_token() -> str:
    return secrets.token_urlsafe(32)


def make_folder(path: Path, mode: int = 0o777) -> None:
    try:
        path.mkdir(mode, parents=True, exist_ok=True)
    except OSError as error:
        raise BadInput(f"cannot make {path}: {error.strerror}") from None


def write_private(path: Path, text: str) -> None:
    """Replace a file atomically, with one that only its owner can read."""
    temporary = path.with_name(f"{path.name}.new")
    try:
        temporary.unlink(missing_ok=True)  # One that was left over would keep its own permissions.
        descriptor = os.open(temporary, os.O_WRONLY | os.O_CREAT, 0o600)
        with open(descriptor, "w", encoding="utf-8") as file:
            file.write(text)
        temporary.replace(path)
    except OSError as error:
        raise BadInput(f"cannot write {path}: {error.strerror}") from None


def read_token(path: Path) -> str:
    try:
        token = path.read_text(encoding="utf-8-sig").strip()
    except PermissionError as error:
        raise BadInput(f"cannot read {path}: {error.strerror}; only its owner may") from None
    except (OSError, UnicodeError) as error:
        cause = error.strerror if isinstance(error, OSError) else "it is not UTF-8"
        remedy = "keep it as `halo split` or `halo up` wrote it, beside the process's file"
        raise BadInput(f"cannot read {path}: {cause}; {remedy}") from None
    if not token:
        raise BadInput(f"{path} is empty; put a long random secret in it")
    return token


def read_private_token(path: Path) -> str:
    """As `read_token`, but refuse a file that other users of the machine can read or write."""
    secret = read_token(path)
    if path.stat().st_mode & 0o077:
        raise BadInput(f"{path} is open to other users; run `chmod 600` on it")
    return secret
