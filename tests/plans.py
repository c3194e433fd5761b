"""Networks to plan on, and checks of a plan that do not trust the planner."""

import json
import random
from collections import Counter

from halo_sdn.controller.errors import Blocked
from halo_sdn.controller.formats.demands import load_demands
from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.model.network import Demand, Link, Network
from halo_sdn.controller.model.wiring import wire
from halo_sdn.controller.planning.planner import Planner
from halo_sdn.controller.rules.verifier import verify
from halo_sdn.controller.schemes.options import Options
from tests.plan_checker import check_plan


def planned(network, demands="all-pairs", scheme="mhcp", *, wavelengths=None, **options):
    """A planner that carries these demands: a specification, or pairs of nodes."""
    if not isinstance(network, Network):
        network = load_network(network, wavelengths=wavelengths)
    planner = Planner(network, scheme, Options(**options))
    if isinstance(demands, str):
        planner.carry(load_demands(demands, network, seed=planner.options.seed))
    else:
        planner.carry([Demand(*demand) for demand in demands])
    return planner


def network_of(links, domains=None, wavelengths=8):
    """From text such as "a-b b-c", and {"A": "a b", "B": "c"}."""
    ends = [tuple(link.split("-")) for link in links.split()]
    ids = [f"{a}-{b}" + "'" * ends[:at].count((a, b)) for at, (a, b) in enumerate(ends)]
    nodes = " ".join(dict.fromkeys(node for pair in ends for node in pair))
    members = {name: tuple(text.split()) for name, text in (domains or {"all": nodes}).items()}
    made = tuple(Link(name, pair, wavelengths) for name, pair in zip(ids, ends, strict=True))
    return Network("test", members, made, wavelengths)


def untidy_network(seed):
    """A small multigraph, with bridges, domains that fall apart, and links of unequal size."""
    dice = random.Random(seed)
    nodes = [f"n{number:02}" for number in range(dice.randint(3, 13))]
    ends = [(node, dice.choice(nodes[max(0, at - 3) : at])) for at, node in enumerate(nodes) if at]
    ends = [pair for pair in ends if dice.random() < 0.96]
    ends += [tuple(dice.sample(nodes, 2)) for _ in range(dice.randint(1, len(nodes)))]
    size, count = dice.choice([2, 4, 8, 30]), dice.randint(1, 4)
    links = (
        Link(f"l{number:02}", pair, dice.choice([size, size, size + 3]), dice.randint(10, 200))
        for number, pair in enumerate(ends)
    )
    domains = {}
    for at, node in enumerate(nodes):
        number = at * count // len(nodes) if dice.random() < 0.85 else dice.randrange(count)
        domains[f"D{number}"] = (*domains.get(f"D{number}", ()), node)
    return Network(f"untidy-{seed}", domains, tuple(links), size)


def churn(planner, steps, seed, live=None):
    """Connect and disconnect at random. Returns the ids of the lightpaths that are left."""
    dice, live = random.Random(seed), [] if live is None else live
    for _ in range(steps):
        if live and dice.random() < 0.4:
            planner.disconnect(live.pop(dice.randrange(len(live))))
            continue
        try:
            live.append(planner.connect(Demand(*dice.sample(planner.network.nodes, 2))))
        except Blocked:
            continue
    return live


def loads(plan):
    return Counter(hop.link for lightpath in plan.lightpaths for hop in lightpath.working)


def assert_sound(planner, *, partial=False, nodes=False, max_switch_us=None, pairs=True):
    """The rules deliver under every failure, and the spectrum holds just what the plan says."""
    plan, network = planner.plan(), planner.network
    wiring, survivors = wire(network), {}
    for path in plan.lightpaths:
        assert partial or set(path.unprotected) <= network.graph.bridges
        assert max_switch_us is None or (plan.switch_us(path) or 0) <= max_switch_us
        for node in set(path.nodes[1:-1]) - set(plan.unprotected_nodes(path)) if nodes else ():
            survivors.setdefault(node, []).append(path.id)
    report = verify(
        network, wiring, plan.tables(wiring), plan.services(), pairs=pairs, nodes=survivors
    )
    assert not report.faults, report.faults[0]
    assert_spectrum_matches(planner, plan)
    document = json.loads(json.dumps(plan.document()))
    check_plan(document, partial=partial, nodes=nodes, max_switch_us=max_switch_us)
    return plan


def assert_spectrum_matches(planner, plan):
    working, spare = Counter(), Counter()
    for lightpath in (*plan.lightpaths, *plan.restorations.values()):
        for hop in lightpath.working:
            working[hop.link] += hop.mask
    for link, wavelengths in plan.spare.items():
        spare[link] = sum(1 << wavelength for wavelength in wavelengths)
    fibres = {
        link: f for d in planner.domains.values() for link, f in d.resources.spectrum.fibres.items()
    }
    real = {
        alias: link
        for d in planner.domains.values()
        for link, alias in d.abstraction.trunks.items()
    }
    fibres |= {
        real[name]: fibre for name, fibre in planner.parent.resources.spectrum.fibres.items()
    }
    assert fibres.keys() == planner.network.link.keys()
    for link, fibre in fibres.items():
        assert (fibre.working, fibre.spare) == (working[link], spare[link]), link


def assert_empty(planner):
    plan = planner.plan()
    assert not plan.lightpaths
    assert not plan.spare
    assert not any(tables.rules() for tables in plan.tables(wire(planner.network)).values())
    assert_spectrum_matches(planner, plan)
