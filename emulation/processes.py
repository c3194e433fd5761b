"""Processes that outlive the command that started them, and are found again by a record.

A pid alone may name a stranger by the time it is read, so a record also holds when the process
started, and in which boot.
"""

from __future__ import annotations

import json
import os
import select
import signal
import subprocess
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from .kernel import open_process, signal_process

_KILL_SECONDS = 30.0

#: What this process started, kept so that each can be reaped.
_children: dict[int, subprocess.Popen[bytes]] = {}


@dataclass(frozen=True, slots=True)
class Process:
    pid: int
    #: Clock ticks from the boot to its start.
    started: int
    boot: str

    @classmethod
    def of(cls, pid: int) -> Process:
        """The process that has this pid now."""
        return cls(pid, _state_and_start(pid)[1], _boot())

    @classmethod
    def recorded(cls, record: Path) -> Process | None:
        """The process that a record names, dead or alive. None without a sound record."""
        try:
            fields = json.loads(record.read_bytes())
            return cls(int(fields["pid"]), int(fields["started"]), str(fields["boot"]))
        except (FileNotFoundError, NotADirectoryError, ValueError, KeyError, TypeError):
            return None

    def record(self, record: Path) -> None:
        draft = record.with_name(record.name + ".new")
        draft.write_text(json.dumps({"pid": self.pid, "started": self.started, "boot": self.boot}))
        draft.replace(record)

    @property
    def alive(self) -> bool:
        try:
            state, started = _state_and_start(self.pid)
        except (FileNotFoundError, ProcessLookupError):
            return False
        return state not in "ZX" and (started, _boot()) == (self.started, self.boot)

    def stop(self, grace: float = 3.0) -> None:
        """Ask it to end, kill it after `grace` seconds, and return once it has gone."""
        if self.alive:
            with suppress(ProcessLookupError):
                handle = open_process(self.pid)
                try:
                    # The handle stays with one process, so after this check no other can be hit.
                    if self.alive and not (grace and _ends(handle, signal.SIGTERM, grace)):
                        _ends(handle, signal.SIGKILL, _KILL_SECONDS)
                finally:
                    os.close(handle)
        if self.pid in _children and _children[self.pid].poll() is not None:
            del _children[self.pid]


def spawn(
    argv: Sequence[str | Path],
    *,
    record: Path,
    log: Path,
    env: Mapping[str, str] | None = None,
    cwd: Path | None = None,
    pass_fds: Sequence[int] = (),
) -> Process:
    """Start and record a process in a session of its own, with its output added to `log`."""
    with log.open("ab") as output:
        child = subprocess.Popen(
            argv,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            env=env,
            cwd=cwd,
            pass_fds=pass_fds,
            start_new_session=True,
        )
    _children[child.pid] = child
    process = Process.of(child.pid)
    try:
        process.record(record)
    except BaseException:
        process.stop(grace=0)
        raise
    return process


def running(record: Path) -> Process | None:
    """The recorded process, if it is alive."""
    process = Process.recorded(record)
    return process if process and process.alive else None


def stop(record: Path, grace: float = 3.0) -> None:
    """Stop the recorded process, if any, and drop the record."""
    if process := Process.recorded(record):
        process.stop(grace)
    record.unlink(missing_ok=True)


def _ends(handle: int, number: signal.Signals, seconds: float) -> bool:
    signal_process(handle, number)
    exits = select.poll()
    exits.register(handle, select.POLLIN)
    return bool(exits.poll(seconds * 1000))


def _state_and_start(pid: int) -> tuple[str, int]:
    # The command's name comes first, in brackets, and may hold anything.
    fields = Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()
    return fields[0].decode(), int(fields[19])


def _boot() -> str:
    return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
