"""The probe as its users hold it."""

import subprocess
import sys
from collections.abc import Iterable, Mapping
from multiprocessing.connection import Pipe
from pathlib import Path
from typing import Any, Self

from halo_sdn.controller.errors import BadInput, HaloError, unknown
from halo_sdn.controller.rules.clients import Service

from .stats import ServiceStats

_SIZES = range(60, 1515)
#: Frames a second, for the hurried services and again for the rest. One daemon forwards every
#: frame at every hop, so beyond this the probe would measure its own load.
_MOST_FRAMES = 2000


class Probe:
    """Sends from the start, and until it is closed. Periods and waits are in seconds.

    A period is stretched where there are too many services for it; each tally gives the real one.
    """

    def __init__(
        self,
        hosts: Mapping[str, Path],
        interface: str,
        services: Iterable[Service],
        *,
        period: float,
        size: int,
    ) -> None:
        if size not in _SIZES:
            raise BadInput(f"a frame of {size} bytes; give {_SIZES[0]} to {_SIZES[-1]}")
        self._services = {service.id: service for service in services}
        self._period = _bearable(period, len(self._services))
        self._pipe, theirs = Pipe()
        with theirs:
            self._process = subprocess.Popen(
                [
                    sys.executable,
                    "-P",
                    "-m",
                    "halo_sdn.emulation.probe.prober",
                    str(theirs.fileno()),
                ],
                stdin=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                start_new_session=True,
            )
        try:
            self._ask(hosts, interface, list(self._services.values()), self._period, size)
        except BaseException:
            self.close()
            raise

    @property
    def pid(self) -> int:
        return self._process.pid

    def speed_up(self, ids: Iterable[str], period: float = 0.001) -> None:
        """Probe these services at this period and the rest as at first, and start a window."""
        hurried = self._known(ids)
        self._ask("pace", (hurried, _bearable(period, len(hurried)), self._period))

    def start_window(self) -> None:
        """Start a window here, leaving earlier frames uncounted."""
        self._ask("mark", ())

    def end_window(self, *, expect_down: Iterable[str] = ()) -> dict[str, ServiceStats]:
        """End the window and start the next, with no frame between them.

        Waits for the frames still under way: only briefly on the services that should be `dark`,
        and on the others for long enough that a busy machine's delay is not taken for loss.
        """
        return dict(self._ask("window", (self._known(expect_down),)))

    def wait_until_flowing(
        self, ids: Iterable[str] | None = None, timeout: float = 5.0
    ) -> list[str]:
        """Wait until frames sent from now on arrive both ways. Return the services still dark."""
        wanted = self._known(self._services if ids is None else ids)
        return list(self._ask("wait_until_flowing", (wanted, timeout)))

    def close(self) -> None:
        self._pipe.close()
        self._process.kill()
        self._process.wait()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def _known(self, ids: Iterable[str]) -> frozenset[str]:
        ids = frozenset(ids)
        if strangers := ids.difference(self._services):
            raise unknown("probed service", min(strangers), self._services)
        return ids

    def _ask(self, *request: object) -> Any:
        try:
            self._pipe.send(request)
            return self._pipe.recv()
        except (EOFError, OSError):
            raise HaloError("the probe has stopped; is the testbed still running?") from None


def _bearable(period: float, services: int) -> float:
    if not period > 0:
        raise BadInput(f"the probe's period is {period} s; give more than 0")
    return max(period, 2 * services / _MOST_FRAMES)
