"""Background processes that outlive the command that started them.

`halo up` spawns a process and writes its *record*, a small JSON file. A later `halo down` reads the
record to find and stop the process. By then Linux may have given the pid to an unrelated process,
so unlike a pid file a record also holds when the process started, and in which boot.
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

#: How long a process may take to go after SIGKILL.
_KILL_SECONDS = 30.0

#: The processes that this one spawned, by pid. Each must be reaped, or it would stay a zombie.
_children: dict[int, subprocess.Popen[bytes]] = {}


@dataclass(frozen=True, slots=True)
class Process:
    """Identifies one process for good, whether or not it is still alive."""

    pid: int
    #: Clock ticks from the boot to its start.
    started: int
    #: The kernel's random id of the boot in which it started.
    boot: str

    @classmethod
    def of(cls, pid: int) -> Process:
        """The process that has this pid now."""
        return cls(pid, _state_and_start(pid)[1], _boot_id())

    @classmethod
    def recorded(cls, record: Path) -> Process | None:
        """The process that a record names, dead or alive. None if it is missing or damaged."""
        try:
            fields = json.loads(record.read_bytes())
            return cls(int(fields["pid"]), int(fields["started"]), str(fields["boot"]))
        except (FileNotFoundError, NotADirectoryError, ValueError, KeyError, TypeError):
            return None

    def record(self, record: Path) -> None:
        """Write this process's record. A reader sees the whole file, or none."""
        temporary = record.with_name(record.name + ".new")
        temporary.write_text(
            json.dumps({"pid": self.pid, "started": self.started, "boot": self.boot})
        )
        temporary.replace(record)

    @property
    def alive(self) -> bool:
        try:
            state, started = _state_and_start(self.pid)
        except (FileNotFoundError, ProcessLookupError):
            return False
        # Z is a zombie, and X is dead.
        return state not in "ZX" and (started, _boot_id()) == (self.started, self.boot)

    def stop(self, grace: float = 3.0) -> None:
        """Send SIGTERM, then SIGKILL after `grace` seconds, and return once it has gone."""
        if self.alive:
            with suppress(ProcessLookupError):
                self._terminate(grace)
        child = _children.get(self.pid)
        if child and child.poll() is not None:
            del _children[self.pid]

    def _terminate(self, grace: float) -> None:
        pidfd = open_process(self.pid)
        try:
            # The pid may have been reused just before it was opened. Once this check has passed,
            # the pidfd is known to name our process, and a signal can reach no other.
            if not self.alive:
                return
            if grace and _signal_and_wait(pidfd, signal.SIGTERM, grace):
                return
            _signal_and_wait(pidfd, signal.SIGKILL, _KILL_SECONDS)
        finally:
            os.close(pidfd)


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
        # Without a record, nobody could ever stop it.
        process.stop(grace=0)
        raise
    return process


def running(record: Path) -> Process | None:
    """The recorded process, if it is alive."""
    process = Process.recorded(record)
    return process if process and process.alive else None


def stop(record: Path, grace: float = 3.0) -> None:
    """Stop the recorded process, if any, and delete the record."""
    if process := Process.recorded(record):
        process.stop(grace)
    record.unlink(missing_ok=True)


def _signal_and_wait(pidfd: int, number: signal.Signals, seconds: float) -> bool:
    """Send a signal, and return whether the process ended within so many seconds."""
    signal_process(pidfd, number)
    exits = select.poll()
    exits.register(pidfd, select.POLLIN)
    return bool(exits.poll(seconds * 1000))


def _state_and_start(pid: int) -> tuple[str, int]:
    """The process's state letter and start time: fields 3 and 22 of /proc/PID/stat."""
    # Field 2 is the command's name, in brackets, and may itself hold spaces and brackets.
    fields = Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()
    return fields[0].decode(), int(fields[19])


def _boot_id() -> str:
    return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
