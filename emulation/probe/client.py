"""The caller's handle on the probe: it starts the prober's process, and calls it through a pipe.

The probe measures in windows of time. To time the outage that a cut gives the lightpath L1:

    with testbed.probe(services) as probe:
        probe.speed_up(["L1"])                  # a frame every millisecond; starts a window
        testbed.cut(["a-b"])
        probe.wait_until_flowing(["L1"])
        outage_ms = probe.end_window()["L1"].gap_ms
"""

import subprocess
import sys
from collections.abc import Iterable, Mapping
from multiprocessing.connection import Pipe
from pathlib import Path
from typing import Any, Self

from halo_sdn.controller.errors import BadInput, HaloError, unknown
from halo_sdn.controller.rules.clients import Service

from .stats import ServiceStats

#: Ethernet's frame sizes in bytes, without the checksum.
_FRAME_SIZES = range(60, 1515)
#: The limit for the sped-up services together, and again for the rest. One daemon forwards every
#: frame at every hop, so beyond this the probe would be measuring its own load.
_MAX_FRAMES_A_SECOND = 2000
_PROBER = "halo_sdn.emulation.probe.prober"


class Probe:
    """Sends frames from its creation until it is closed. Periods and timeouts are in seconds.

    A period is lengthened where there are too many services for it. `DirectionStats.period_ms`
    gives the one that was used.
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
        """`hosts` gives each node's client host, as a folder in /proc. `size` is in bytes."""
        if size not in _FRAME_SIZES:
            raise BadInput(f"a frame of {size} bytes; give {_FRAME_SIZES[0]} to {_FRAME_SIZES[-1]}")
        self._services = {service.id: service for service in services}
        self._period = _rate_limited(period, len(self._services))
        self._pipe, far_end = Pipe()
        with far_end:
            self._process = subprocess.Popen(
                # -P keeps a user's files in the current folder from shadowing our imports.
                [sys.executable, "-P", "-m", _PROBER, str(far_end.fileno())],
                stdin=subprocess.DEVNULL,
                pass_fds=[far_end.fileno()],
                # So that it has a scheduling priority of its own, and gets no Ctrl-C.
                start_new_session=True,
            )
        try:
            # The first message holds the arguments of `Prober`. Each later one is a call.
            self._exchange(hosts, interface, list(self._services.values()), self._period, size)
        except BaseException:
            self.close()
            raise

    @property
    def pid(self) -> int:
        return self._process.pid

    def speed_up(self, ids: Iterable[str], period: float = 0.001) -> None:
        """Probe these services at this period and the rest at the usual one, and start a window."""
        fast = self._checked(ids)
        self._call("set_periods", fast, _rate_limited(period, len(fast)), self._period)

    def start_window(self) -> None:
        """Start a window of measurement. The frames sent before it are not counted."""
        self._call("start_window")

    def end_window(self, *, expect_down: Iterable[str] = ()) -> dict[str, ServiceStats]:
        """End the window and return each service's statistics. The next one starts at once.

        It waits for the frames that are still under way: only briefly on the services in
        `expect_down`, and on the others so long that a busy machine's delay is not taken for loss.
        """
        return dict(self._call("end_window", self._checked(expect_down)))

    def wait_until_flowing(
        self, ids: Iterable[str] | None = None, timeout: float = 5.0
    ) -> list[str]:
        """Wait until a frame sent from now on has arrived each way, on these services or on all.

        Return the services that are still down at the timeout.
        """
        wanted = self._checked(self._services if ids is None else ids)
        return list(self._call("wait_until_flowing", wanted, timeout))

    def close(self) -> None:
        self._pipe.close()
        self._process.kill()
        self._process.wait()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def _checked(self, ids: Iterable[str]) -> frozenset[str]:
        ids = frozenset(ids)
        if not_probed := ids.difference(self._services):
            raise unknown("probed service", min(not_probed), self._services)
        return ids

    def _call(self, method: str, *arguments: object) -> Any:
        """Call a method of `Prober`, in its process."""
        return self._exchange(method, arguments)

    def _exchange(self, *message: object) -> Any:
        try:
            self._pipe.send(message)
            return self._pipe.recv()
        except (EOFError, OSError):
            raise HaloError("the probe has stopped; is the testbed still running?") from None


def _rate_limited(period: float, services: int) -> float:
    """The period, lengthened if need be to keep these services' frames within the limit."""
    if not period > 0:
        raise BadInput(f"the probe's period is {period} s; give more than 0")
    return max(period, 2 * services / _MAX_FRAMES_A_SECOND)
