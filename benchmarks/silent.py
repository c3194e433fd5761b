"""Silent cuts under BFD: how fast they heal, and how short an interval stays free of alarms."""

import re
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from itertools import islice

from benchmarks.lab import beside_switches, deployed, fill
from benchmarks.report import Row, at_most, tail
from benchmarks.timing import longest_detours, outage_ms
from halo_sdn.controller.errors import Blocked
from halo_sdn.emulation.drill import SLOW_PERIOD
from halo_sdn.emulation.testbed import Testbed

_INTERVALS_MS = 5, 10, 20, 50
_BUSY_SECONDS = 60
_SPIN = f"import time\nend = time.time() + {_BUSY_SECONDS}\nwhile time.time() < end: pass"


def measure() -> Iterator[Row]:
    with deployed(bfd_ms=20) as operator:
        fill(operator, 10)
        testbed, plan = operator.testbed, operator.plan()
        before = _flaps(testbed)
        with testbed.probe(plan.services(), period=SLOW_PERIOD) as probe:
            outages = [
                outage_ms(testbed, probe, name, link, silent=True)
                for link, name in islice(longest_detours(plan), 20)
            ]
        false = _alarms(_flaps(testbed) - before) - 2 * len(outages)
    yield Row("a silent cut, BFD at 20 ms", tail(outages), [at_most(max(outages), 100, "ms")])
    yield Row("false alarms meanwhile", str(false))
    for interval in _INTERVALS_MS:
        what = f"false alarms in {_BUSY_SECONDS} s, BFD at {interval} ms, two busy processes"
        yield Row(what, str(_false_alarms(interval)))


def _false_alarms(interval_ms: int) -> int:
    with deployed(bfd_ms=interval_ms) as operator, ExitStack() as stack:
        with suppress(Blocked):  # False alarms may leave some demands no route.
            fill(operator, 10)
        testbed = operator.testbed
        stack.enter_context(testbed.probe(operator.plan().services(), period=SLOW_PERIOD))
        before = _flaps(testbed)
        for _ in range(2):
            stack.enter_context(subprocess.Popen([sys.executable, "-c", _SPIN]))
        time.sleep(_BUSY_SECONDS)
        return _alarms(_flaps(testbed) - before)


def _alarms(flaps: int) -> int:
    """An alarm at one end of a fibre is two changes of state."""
    return (flaps + 1) // 2


def _flaps(testbed: Testbed) -> int:
    argv = "ovs-vsctl", "--bare", "--columns=bfd_status", "list", "Interface"
    return sum(map(int, re.findall(r"flap_count=(\d+)", beside_switches(testbed, *argv))))
