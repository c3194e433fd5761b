"""How long a cut leaves a lightpath down: under protection, at the floor, and under restoration."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from statistics import median
from typing import NamedTuple

from benchmarks import bare_failover
from benchmarks.lab import beside_switches, deployed, fill
from benchmarks.relay import delayed
from benchmarks.report import Row, percentile, ratio, spread, tail
from benchmarks.timing import gap_ms, longest_detours, outage_ms, require_flowing
from halo_sdn.apps.deployment.operator import Operator
from halo_sdn.controller.errors import HaloError
from halo_sdn.controller.planning.lightpaths import id_order
from halo_sdn.controller.planning.plan import Plan
from halo_sdn.controller.rules.clients import Service
from halo_sdn.emulation import processes
from halo_sdn.emulation.drill import SLOW_PERIOD, link_failures
from halo_sdn.emulation.testbed import Testbed

#: How many lightpaths the network carries.
_FEW, _MANY = 10, 200
#: The one-way delay between the switches and distant controllers.
_DELAY_MS = 10
_PAUSE_MS = 100
#: How long the probe watches with no cut: about as long as it watches a cut.
_QUIET_SECONDS = 0.1
#: Stops the switch daemon for a while, and prints for how many nanoseconds.
_PAUSE = (
    "pid=$(cat $OVS_RUNDIR/ovs-vswitchd.pid); kill -STOP $pid; start=$(date +%s%N); "
    f"sleep {_PAUSE_MS / 1000}; end=$(date +%s%N); kill -CONT $pid; echo $((end - start))"
)


class _Outages(NamedTuple):
    """Gaps in milliseconds: of HALO's lightpath and of its twin at a cut, and with no cut."""

    ours: list[float]
    floor: list[float]
    noise: list[float]


def measure() -> Iterator[Row]:
    for count in (_FEW, _MANY):
        with deployed() as operator:
            fill(operator, count)
            plan = operator.plan()
            if count == _FEW:
                yield _known_gap(operator.testbed, plan)
            ours, floor, noise = _protection(operator, plan)
        p95 = percentile(ours, 0.95)
        to_floor = ratio(p95, percentile(floor, 0.95), "the floor's p95")
        yield Row(f"`mhcp`, {count} lightpaths", tail(ours), [to_floor])
        yield Row("the floor, among them", tail(floor))
        yield Row("no cut", tail(noise))
        for delay_ms in (0, _DELAY_MS):
            restored = _restoration(count, delay_ms)
            to_protection = ratio(percentile(restored, 0.95), p95, "the p95 of `mhcp`")
            what = f"`none --restore`, {count} lightpaths, {delay_ms} ms to the controllers"
            yield Row(what, tail(restored), [to_protection])


def _known_gap(testbed: Testbed, plan: Plan) -> Row:
    """Calibrate the probe: stop the switches for a known time, and see what it reads."""
    service = plan.services()[0]
    paused: list[float] = []

    def pause() -> None:
        paused.append(int(beside_switches(testbed, "sh", "-c", _PAUSE)) / 1e6)

    with testbed.probe([service], period=SLOW_PERIOD) as probe:
        errors = [gap_ms(probe, service.id, pause) - paused[-1] for _ in range(9)]
    what = f"what the probe reads above a known pause of {median(paused):.0f} ms"
    return Row(what, spread(errors, "ms"))


def _protection(operator: Operator, plan: Plan) -> _Outages:
    """Cut each link in use, and time the lightpath with the longest detour and its bare twin."""
    # The controllers would delete the twin's rules, and protection does not need them.
    for files in operator.folder.controller_files():
        processes.stop(files.process, grace=0)
    testbed, outages = operator.testbed, _Outages([], [], [])
    lightpaths = {lightpath.id: lightpath for lightpath in plan.lightpaths}
    for link, name in longest_detours(plan):
        nodes = lightpaths[name].nodes
        twin = Service(bare_failover.NAME, nodes[0], nodes[-1])
        with (
            bare_failover.installed(testbed, lightpaths[name], link),
            testbed.probe([*plan.services(), twin], period=SLOW_PERIOD) as probe,
        ):
            outages.noise.append(gap_ms(probe, name, lambda: time.sleep(_QUIET_SECONDS)))
            # Each is timed once first and once second, so that the order favours neither.
            turns = [(name, outages.ours), (twin.id, outages.floor)]
            for timed, results in (*turns, *reversed(turns)):
                results.append(outage_ms(testbed, probe, timed, link))
    return outages


def _restoration(count: int, delay_ms: int) -> list[float]:
    """Cut each link in use, and time the lightpath that the controllers restore last."""
    with deployed("none", restore=True) as operator, ExitStack() as stack:
        fill(operator, count)
        testbed, plan = operator.testbed, operator.plan()
        if delay_ms:
            domains = range(len(plan.network.domains))
            sockets = [Testbed.controller_socket(operator.folder.path, n) for n in domains]
            stack.enter_context(delayed(sockets, delay_ms / 1000))
            # Only new connections pass the relay. See the switches go, and then come back.
            beside_switches(testbed, "ovs-appctl", "bridge/reconnect")
            _wait(lambda: _any_domain_waiting(operator))
            _wait(lambda: not _any_domain_waiting(operator))
        probe = stack.enter_context(testbed.probe(plan.services(), period=SLOW_PERIOD))
        inter_domain = {lightpath.id for lightpath in plan.lightpaths if lightpath.crosses_trunks}
        outages = []
        for cut in link_failures(plan):
            if cut.affected:
                # The parent restores later than a domain does, and each takes the oldest first.
                last = max(cut.affected, key=lambda name: (name in inter_domain, id_order(name)))
                outages.append(outage_ms(testbed, probe, last, cut.name))
                _wait(lambda: _has_reverted(operator.plan()))
                require_flowing(probe, last)
        return outages


def _any_domain_waiting(operator: Operator) -> bool:
    return any(domain["waiting"] for domain in operator.status()["domains"].values())


def _has_reverted(plan: Plan) -> bool:
    """Whether the controllers have seen the repair, and given up all restoration paths."""
    return not (plan.restorations or plan.failed_links)


def _wait(condition: Callable[[], bool]) -> None:
    deadline = time.monotonic() + 60
    while not condition():
        if time.monotonic() > deadline:
            raise HaloError("the controllers did not come to rest in a minute")
        time.sleep(0.02)
