"""Silent cuts under BFD: how fast they heal, and which intervals raise no false alarm.

A silent cut drops frames but leaves the ports up, so only BFD can find it.
"""

import re
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from itertools import islice

from benchmarks.lab import beside_switches, deployed, fill
from benchmarks.report import Row, percentile, ratio, tail
from benchmarks.timing import longest_detours, outage_ms
from halo_sdn.controller.errors import Blocked
from halo_sdn.emulation.drill import SLOW_PERIOD
from halo_sdn.emulation.testbed import Testbed

#: The BFD interval at which cuts are timed. BFD declares a link down after three silent intervals.
_BFD_MS = 20
_DETECTION_MS = 3 * _BFD_MS
#: The intervals at which false alarms are counted.
_INTERVALS_MS = 5, 10, 20, 50
_BUSY_SECONDS = 60
_SPIN = f"import time\nend = time.time() + {_BUSY_SECONDS}\nwhile time.time() < end: pass"


def measure() -> Iterator[Row]:
    with deployed(bfd_ms=_BFD_MS) as operator:
        fill(operator, 10)
        testbed, plan = operator.testbed, operator.plan()
        before = _flaps(testbed)
        with testbed.probe(plan.services(), period=SLOW_PERIOD) as probe:
            outages = [
                outage_ms(testbed, probe, name, link, silent=True)
                for link, name in islice(longest_detours(plan), 20)
            ]
        # Each cut rightly raises an alarm at both ends of its link.
        false_alarms = _alarms(_flaps(testbed) - before) - 2 * len(outages)
    reference = f"BFD's detection time of {_DETECTION_MS} ms, at p95"
    to_detection = ratio(percentile(outages, 0.95), _DETECTION_MS, reference)
    yield Row(f"a silent cut, BFD at {_BFD_MS} ms", tail(outages), [to_detection])
    yield Row("false alarms meanwhile", str(false_alarms))
    for interval in _INTERVALS_MS:
        what = f"false alarms in {_BUSY_SECONDS} s, BFD at {interval} ms, two busy processes"
        yield Row(what, str(_false_alarms(interval)))


def _false_alarms(interval_ms: int) -> int:
    """Count BFD's alarms while nothing is cut, and two processes compete for the cores."""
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
    """The alarms behind a count of flaps. One at one end of a link is two flaps: down, and up."""
    return (flaps + 1) // 2


def _flaps(testbed: Testbed) -> int:
    """How often BFD has changed its verdict so far, summed over all ports."""
    argv = "ovs-vsctl", "--bare", "--columns=bfd_status", "list", "Interface"
    return sum(map(int, re.findall(r"flap_count=(\d+)", beside_switches(testbed, *argv))))
