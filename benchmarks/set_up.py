"""Setting up lightpaths across three domains, beside a bare app that sends the same rules."""

import pickle
import subprocess
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import asdict
from functools import partial
from statistics import median

from benchmarks.lab import backbone, deployed, scratch
from benchmarks.report import Row, at_least, at_most, seconds, spread, tail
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

_SINGLES, _BATCH, _ROUNDS = 50, 200, 5


def measure() -> Iterator[Row]:
    demands = _across_three_domains(_BATCH)
    requests = [asdict(Request(*demand)) for demand in demands]
    work, ours, floor = _messages(demands[:_SINGLES]), [], []
    for _ in range(_ROUNDS):
        floor += _floor(work)
        ours += _one_at_a_time(requests[:_SINGLES])
    ratio = at_most(median(ours) / median(floor), 3, "times the floor")
    yield Row("one at a time", tail(ours), [ratio, at_most(median(ours), 30, "ms")])
    rules = sum(len(sent) for set_up in work for stage in set_up for sent in stage.values())
    yield Row(f"the floor, for {rules / len(work):.0f} rules on average", tail(floor))
    rates = [_batch_rate(requests) for _ in range(_ROUNDS)]
    target = at_least(median(rates), 200, "a second")
    yield Row(f"a batch of {_BATCH}", spread(rates, "a second"), [target])


def _across_three_domains(count: int) -> list[Demand]:
    planner, found = Planner(backbone()), list[Demand]()
    for demand in load_demands(f"random:{20 * count}", planner.network, seed=1):
        name = planner.connect(demand)
        if len(planner.parent.lightpaths.by_id[name].route.loose_hops) == 3 and len(found) < count:
            found.append(demand)
        planner.disconnect(name)
    return found


def _one_at_a_time(requests: Sequence[object]) -> list[float]:
    with deployed() as operator, closing(operator.folder.parent.client()) as parent:
        return [1000 * seconds(partial(parent.json, "POST", "lightpaths", r)) for r in requests]


def _batch_rate(requests: Sequence[object]) -> float:
    with deployed() as operator, closing(operator.folder.parent.client()) as parent:
        outcomes = []
        took = seconds(lambda: outcomes.extend(parent.json("POST", "batches", requests)))
    if errors := [outcome["error"] for outcome in outcomes if outcome["error"]]:
        raise HaloError(errors[0])
    return len(requests) / took


def _floor(set_ups: list[list[Stage]]) -> list[float]:
    network = backbone()
    with scratch() as path, Testbed.start(path, network):
        sockets = [Testbed.controller_socket(path, n) for n in range(len(network.domains))]
        work = pickle.dumps((sockets, wire(network), set_ups))
        command = [sys.executable, "-m", "benchmarks.bare_app"]
        return list(map(float, subprocess.check_output(command, input=work).split()))


def _messages(demands: Sequence[Demand]) -> list[list[Stage]]:
    """What the controllers would send for each demand."""
    planner = Planner(backbone())
    wiring, changes = wire(planner.network), defaultdict[str, list[Change]](list)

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
    each = []
    for demand in demands:
        planner.connect(demand)
        each.append(stages(changes, wiring))
        changes.clear()
    return each
