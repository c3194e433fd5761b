"""Setting up lightpaths across three domains, beside a bare app that sends the same rules."""

import pickle
import subprocess
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import asdict
from functools import partial
from statistics import fmean, median

from benchmarks.lab import backbone, deployed, scratch
from benchmarks.report import Row, ratio, seconds, spread, tail
from halo_sdn.controller.domain.domain import Domain
from halo_sdn.controller.errors import HaloError
from halo_sdn.controller.formats.demands import load_demands
from halo_sdn.controller.model.network import Demand
from halo_sdn.controller.model.wiring import wire
from halo_sdn.controller.planning.planner import Planner
from halo_sdn.controller.protocol.requests import Request
from halo_sdn.controller.rules.diff import Change, Stage, stages
from halo_sdn.controller.rules.rulebook import Rulebook
from halo_sdn.emulation.testbed import Testbed

#: How many lightpaths a round sets up one at a time, and how many in one batch.
_SINGLES, _BATCH = 50, 200
_ROUNDS = 5


def measure() -> Iterator[Row]:
    demands = _across_three_domains(_BATCH)
    requests = [asdict(Request.for_demand(demand)) for demand in demands]
    set_ups = _rule_changes(demands[:_SINGLES])
    ours, floor = [], []
    for _ in range(_ROUNDS):
        floor += _floor(set_ups)
        ours += _one_at_a_time(requests[:_SINGLES])
    yield Row("one at a time", tail(ours), [ratio(median(ours), median(floor), "the floor's p50")])
    rules = sum(len(sent) for set_up in set_ups for stage in set_up for sent in stage.values())
    yield Row(f"the floor, for {rules / len(set_ups):.0f} rules on average", tail(floor))
    rates = [_batch_rate(requests) for _ in range(_ROUNDS)]
    to_floor = ratio(median(rates), 1000 / fmean(floor), "the floor's rate, one at a time")
    yield Row(f"a batch of {_BATCH}", spread(rates, "a second"), [to_floor])


def _across_three_domains(count: int) -> list[Demand]:
    """Random demands whose routes on the empty network cross exactly three domains."""
    planner = Planner(backbone())
    found: list[Demand] = []
    for demand in load_demands(f"random:{20 * count}", planner.network, seed=1):
        name = planner.connect(demand)
        route = planner.parent.lightpaths.by_id[name].route
        if len(route.loose_hops) == 3 and len(found) < count:
            found.append(demand)
        planner.disconnect(name)
    return found


def _one_at_a_time(requests: Sequence[object]) -> list[float]:
    """The milliseconds that the parent of a new deployment takes to answer each request."""
    with deployed() as operator, closing(operator.folder.parent.client()) as parent:
        return [1000 * seconds(partial(parent.json, "POST", "lightpaths", r)) for r in requests]


def _batch_rate(requests: Sequence[object]) -> float:
    """Set-ups a second, when a new deployment gets all the requests in one call."""
    with deployed() as operator, closing(operator.folder.parent.client()) as parent:
        outcomes = []
        took = seconds(lambda: outcomes.extend(parent.json("POST", "batches", requests)))
    if errors := [outcome["error"] for outcome in outcomes if outcome["error"]]:
        raise HaloError(errors[0])
    return len(requests) / took


def _floor(set_ups: list[list[Stage]]) -> list[float]:
    """The milliseconds that the bare app takes to install each set-up's rules on a new testbed."""
    network = backbone()
    with scratch() as path, Testbed.start(path, network):
        sockets = [Testbed.controller_socket(path, n) for n in range(len(network.domains))]
        work = pickle.dumps((sockets, wire(network), set_ups))
        command = [sys.executable, "-m", "benchmarks.bare_app"]
        return list(map(float, subprocess.check_output(command, input=work).split()))


def _rule_changes(demands: Sequence[Demand]) -> list[list[Stage]]:
    """For each demand, the rule changes that the controllers would send, in their stages.

    The demands are planned offline. Each domain's `publish` hook, with which a live controller
    stores records and installs rules, here only collects the changes.
    """
    planner = Planner(backbone())
    wiring = wire(planner.network)
    changes = defaultdict[str, list[Change]](list)

    def publisher(domain: Domain) -> Callable[[list[str]], None]:
        rulebook = Rulebook(wiring)

        def publish(keys: list[str]) -> None:
            add, remove = rulebook.update({key: domain.cross_connects_of(key) for key in keys})
            for node, rules in add.items():
                changes[node] += (Change(None, rule) for rule in rules)
            for node, rules in remove.items():
                changes[node] += (Change(rule, None) for rule in rules)

        return publish

    for domain in planner.domains.values():
        domain.lightpaths.publish = publisher(domain)
    set_ups = []
    for demand in demands:
        planner.connect(demand)
        set_ups.append(stages(changes, wiring))
        changes.clear()
    return set_ups
