"""Checks a plan's JSON with none of HALO's code, so that a planner's fault cannot hide itself.

`check_plan` raises an AssertionError that names the first fault. A plan does not record the
timing constants or wattages that it was made with, so the defaults are assumed.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass
from math import ceil, isclose
from typing import NamedTuple

from tests.optics_checker import check_optics

DETECT_US = PROCESS_US = CROSS_CONNECT_US = 10
PROPAGATE_US = 400

TRANSCEIVER_W, GROOMING_PORT_W, AMPLIFIER_W = 70, 30, 8
AGGREGATION_PORT_W, ROUTER_PORT_W = 10, 80
SPAN_KM = 80


def check_plan(plan, *, partial=False, nodes=False, max_switch_us=None):
    """Require a sound plan.

    `partial` allows links other than bridges to be listed as unprotected. `nodes` requires each
    lightpath to survive the death of any interior node that its domain can route round.
    `max_switch_us` bounds the modelled switching time.
    """
    network = Network(plan["network"])
    require_unique("lightpath", [entry["id"] for entry in plan["lightpaths"]])
    paths = [read_lightpath(entry, network) for entry in plan["lightpaths"]]
    spare = read_spare(plan["spare"], network)
    check_channels_used_once(paths, spare)
    for path in paths:
        read_detours(path, network, spare)
        check_unprotected(path, network, partial)
        check_switching_time(path, max_switch_us)
    check_cuts(paths)
    check_node_deaths(paths, network, nodes)
    if "optics" in plan:
        check_optics(plan)
    for cycle in plan["cycles"]:
        check_cycle(cycle, network)
    for refused in plan["blocked"]:
        ends = {refused["source"], refused["target"]}
        assert ends <= network.domain_of.keys(), f"a blocked demand has an unknown node: {refused}"
        assert refused["reason"], f"a blocked demand has no reason: {refused}"
    circuits = plan.get("circuits", [])
    groomed = bool(circuits) or "power" in plan["summary"]
    if groomed:
        check_circuits(circuits, paths, network)
        check_power(plan["summary"], circuits, paths, network, protected=not partial)
    check_summary(plan, len(circuits if groomed else paths), paths, spare)


def require_unique(kind, names):
    for name, count in Counter(names).items():
        assert count == 1, f"{kind} {name} is listed {count} times"


class Channel(tuple):
    """A link's id and a wavelength. On a flexible grid that is the first of several `slots`."""

    slots: list


class Network:
    """A network in full form."""

    def __init__(self, form):
        domains = form["domains"]
        require_unique("node", [node for members in domains.values() for node in members])
        require_unique("link", [link["id"] for link in form["links"]])
        self.units = form.get("units", 12)
        self.domain_of = {node: name for name, members in domains.items() for node in members}
        self.links = {link["id"]: link for link in form["links"]}
        #: For each node, the far end of each of its links.
        self.neighbours = {node: {} for node in self.domain_of}
        for name, link in self.links.items():
            a, b = link["ends"]
            assert a != b, f"link {name} is a loop"
            assert {a, b} <= self.domain_of.keys(), f"link {name} has an end in no domain"
            assert link["wavelengths"] >= 1, f"link {name} has no wavelengths"
            self.neighbours[a][name], self.neighbours[b][name] = b, a
        self._bridges = {}

    def channel(self, link, wavelength, user):
        assert link in self.links, f"{user} uses the unknown link {link}"
        exists = type(wavelength) is int and 1 <= wavelength <= self.links[link]["wavelengths"]
        assert exists, f"{user} uses wavelength {wavelength}, which {link} does not have"
        return link, wavelength

    def walk(self, start, hops, user):
        """The nodes that these hops visit from `start`, and the channels between them."""
        assert start in self.domain_of, f"{user} starts at the unknown node {start}"
        nodes, channels = [start], []
        for hop in hops:
            channel = Channel(self.channel(hop["link"], hop["wavelength"], user))
            slots = range(channel[1], channel[1] + hop.get("width", 1))
            channel.slots = [self.channel(hop["link"], slot, user) for slot in slots]
            channels.append(channel)
            onward = self.neighbours[nodes[-1]].get(hop["link"])
            assert onward is not None, f"{user} breaks off: {hop['link']} is not at {nodes[-1]}"
            nodes.append(onward)
        return nodes, channels

    def reached(self, start, failed, domain=None):
        """The nodes that `start` can reach without the failed links, within `domain` if given."""
        seen, queue = {start}, [start]
        for node in queue:
            for link, other in self.neighbours[node].items():
                if link in failed or other in seen or domain not in (None, self.domain_of[other]):
                    continue
                seen.add(other)
                queue.append(other)
        return seen

    def is_bridge(self, link):
        if link not in self._bridges:
            a, b = self.links[link]["ends"]
            self._bridges[link] = b not in self.reached(a, {link})
        return self._bridges[link]

    def is_border(self, node):
        home = self.domain_of[node]
        return any(self.domain_of[other] != home for other in self.neighbours[node].values())

    def domain_of_link(self, link, protected):
        """None for a link between domains, or for a domain's bridge that others must protect."""
        a, b = self.links[link]["ends"]
        domain = self.domain_of[a]
        if domain != self.domain_of[b]:
            return None
        if not protected:
            return domain
        near, far = self.reached(a, {link}, domain), self.reached(b, {link}, domain)
        if near != far and any(map(self.is_border, near)) and any(map(self.is_border, far)):
            return None
        return domain


class Detour(NamedTuple):
    #: The position on the working path of the node where it ends.
    rejoins: int
    links: set
    #: Each as the channel and the node that sends on it.
    hops: list
    switch_us: int


@dataclass
class Lightpath:
    entry: dict
    name: str
    nodes: list
    channels: list
    links: list
    #: The channels that carry it while it is restored.
    restoration: list
    #: By the link that fails and the node that switches.
    detours: dict


def read_lightpath(entry, network):
    name, source, target = f"lightpath {entry['id']}", entry["source"], entry["target"]
    nodes, channels = network.walk(source, entry["working"], name)
    assert channels, f"{name} has no hops"
    assert nodes[-1] == target, f"{name} ends at {nodes[-1]}, not at its target"
    assert len(set(nodes)) == len(nodes), f"{name} visits a node twice"
    restoration = []
    if "stand_in" in entry:
        user = f"the restoration path of {name}"
        visited, restoration = network.walk(source, entry["stand_in"], user)
        assert visited[-1] == target, f"{user} does not end at its target"
    return Lightpath(entry, name, nodes, channels, [link for link, _ in channels], restoration, {})


def read_spare(reserved, network):
    channels = [
        network.channel(link, wavelength, "the spare")
        for link, wavelengths in reserved.items()
        for wavelength in wavelengths
    ]
    require_unique("spare channel", channels)
    return set(channels)


def slots_of(channels):
    return [slot for channel in channels for slot in channel.slots]


def check_channels_used_once(paths, spare):
    owners = dict.fromkeys(spare, "the spare")
    for path in paths:
        for channel in slots_of(path.channels + path.restoration):
            assert channel not in owners, f"{path.name} and {owners[channel]} both hold {channel}"
            owners[channel] = path.name


def read_detours(path, network, spare):
    """Fill in `path.detours`, requiring each to lead past its link on channels that it may use."""
    own = set(path.channels)
    position = {node: at for at, node in enumerate(path.nodes)}
    for entry in path.entry["detours"]:
        link, start, end = entry["link"], entry["from"], entry["to"]
        name = f"the detour of {path.name} for {link} from {start}"
        assert link in path.links, f"{name} is for a link off the working path"
        at = path.links.index(link)
        assert position.get(start) in (at, at + 1), f"{name} does not start at an end of that link"
        assert (link, start) not in path.detours, f"{name} is listed twice"
        beyond = path.nodes[at + 1 :] if position[start] == at else path.nodes[: at + 1]
        assert end in beyond, f"{name} does not rejoin the working path beyond that link"
        nodes, channels = network.walk(start, entry["hops"], name)
        assert nodes[-1] == end, f"{name} ends at {nodes[-1]}, not at {end}"
        links = {used for used, _ in channels}
        assert link not in links, f"{name} uses the link that it protects"
        backup = [channel for channel in channels if channel not in own]
        for channel in slots_of(backup):
            assert channel in spare, f"{name} uses {channel}, which is not spare"
        time = switching_us(len(channels) - len(backup), len(backup))
        hops = list(zip(channels, nodes[:-1], strict=True))
        path.detours[link, start] = Detour(position[end], links, hops, time)


def check_unprotected(path, network, partial):
    listed = path.entry["unprotected"]
    require_unique(f"in {path.name}, the unprotected link", listed)
    for link in listed:
        assert link in path.links, f"{path.name} lists {link} as unprotected, but does not use it"
        assert partial or network.is_bridge(link), (
            f"{path.name} leaves {link} unprotected, though it is no bridge"
        )
    for at, link in enumerate(path.links):
        for end in path.nodes[at : at + 2]:
            if (link, end) in path.detours:
                assert link not in listed, f"{path.name} has a detour for the unprotected {link}"
            else:
                assert link in listed, f"{path.name} has no detour for {link} from {end}"


def switching_us(n, h):
    """The time to switch, with n hops back to the head of the sub-path and h hops of backup."""
    notify = DETECT_US + n * PROPAGATE_US + (n + 1) * PROCESS_US
    set_up = 2 * h * PROPAGATE_US + 2 * (h + 1) * PROCESS_US + (h + 1) * CROSS_CONNECT_US
    return notify + set_up


def check_switching_time(path, bound):
    worst = max((detour.switch_us for detour in path.detours.values()), default=None)
    stated = path.entry.get("switch_us", worst)
    assert stated == worst, f"{path.name} states a switching time of {stated} µs, not {worst}"
    if bound is not None and worst is not None:
        assert worst <= bound, f"{path.name} takes {worst} µs to switch, over the bound of {bound}"


def hops_under(path, failed):
    """Each channel and sender that a lightpath's two directions use, or None if either is lost."""
    hops, last = [], len(path.links)
    for at, goal, step in (0, last, 1), (last, 0, -1):
        while at != goal:
            node, ahead = path.nodes[at], min(at, at + step)
            if path.links[ahead] not in failed:
                hops.append((path.channels[ahead], node))
                at += step
                continue
            detour = path.detours.get((path.links[ahead], node))
            if detour is None or not detour.links.isdisjoint(failed):
                return None
            hops += detour.hops
            at = detour.rejoins
    return hops


def check_no_collision(failure, switched):
    """`switched` pairs each lightpath with the hops that it uses under this failure.

    A link is a fibre pair, so a channel has room for one signal each way.
    """
    users = {}
    for path, hops in switched:
        for hop in ((slot, sender) for channel, sender in hops for slot in channel.slots):
            assert hop not in users, (
                f"under {failure}, {hop[0]} from {hop[1]} carries {users[hop]} and {path.name}"
            )
            users[hop] = path.name


def check_cuts(paths):
    switched = defaultdict(list)
    for path in paths:
        for link in path.links:
            if link not in path.entry["unprotected"]:
                switched[link].append((path, hops_under(path, {link})))
    for link, users in switched.items():
        check_no_collision(f"a cut of {link}", users)


def check_node_deaths(paths, network, every_interior_node):
    """Kill each transit node that a lightpath is promised to survive."""
    switched = defaultdict(list)
    for path in paths:
        transit = path.nodes[1:-1]
        exposed = path.entry.get("unprotected_nodes", transit)
        assert set(exposed) <= set(transit), f"{path.name} lists an unprotected node off its way"
        for before, node, after in zip(path.nodes, transit, path.nodes[2:], strict=False):
            failed = network.neighbours[node]
            promised = node not in exposed
            if every_interior_node and not promised and not network.is_border(node):
                promised = after in network.reached(before, failed, network.domain_of[node])
            if promised:
                hops = hops_under(path, failed)
                assert hops, f"{path.name} does not survive the death of {node}"
                switched[node].append((path, hops))
    for node, users in switched.items():
        check_no_collision(f"the death of {node}", users)


def check_cycle(cycle, network):
    """A local cycle follows its domain's links. A global one may cross a domain in one step."""
    nodes, domain = cycle["nodes"], cycle["domain"]
    name = f"the cycle {nodes}"
    assert len(nodes) >= 2, f"{name} is too short"
    assert set(nodes) <= network.domain_of.keys(), f"{name} has an unknown node"
    for a, b in zip(nodes, [*nodes[1:], nodes[0]], strict=True):
        assert domain in (None, network.domain_of[a]), f"{name} leaves domain {domain} at {a}"
        virtual = domain is None and network.domain_of[a] == network.domain_of[b]
        assert virtual or b in network.neighbours[a].values(), f"{name} has no link from {a} to {b}"


def check_circuits(circuits, paths, network):
    require_unique("circuit", [circuit["id"] for circuit in circuits])
    by_id, units = {path.entry["id"]: path for path in paths}, Counter()
    for circuit in circuits:
        name, node = f"circuit {circuit['id']}", circuit["source"]
        assert circuit["units"] >= 1, f"{name} has no units"
        for carrier in circuit["lightpaths"]:
            assert carrier in by_id, f"{name} uses the unknown lightpath {carrier}"
            first, *_, last = by_id[carrier].nodes
            assert node in (first, last), f"{name} breaks off: lightpath {carrier} is not at {node}"
            node = last if node == first else first
            units[carrier] += circuit["units"]
        assert node == circuit["target"], f"{name} ends at {node}, not at its target"
    for carrier, path in by_id.items():
        assert units[carrier], f"{path.name} carries no circuit"
        assert units[carrier] <= network.units, f"{path.name} is overfull: {units[carrier]} units"
        wavelengths = {wavelength for _, wavelength in path.channels}
        assert len(wavelengths) == 1, f"{path.name} is groomed, but changes wavelength"
        domains = {network.domain_of[node] for node in path.nodes}
        assert len(domains) == 1 or len(path.links) == 1, (
            f"{path.name} is groomed, but bypasses a border between domains"
        )


def equipment_watts(paths, network):
    """The amplifiers, transceivers and grooming ports that these lightpaths switch on."""
    lit = {link for path in paths for link in path.links}
    spans = [ceil((network.links[link].get("km") or 0) / SPAN_KM) for link in lit]
    amplifiers = sum(count - 1 for count in spans if count)
    amplifiers += len({path.nodes[0] for path in paths}) + len({path.nodes[-1] for path in paths})
    return AMPLIFIER_W * amplifiers + 2 * len(paths) * (TRANSCEIVER_W + GROOMING_PORT_W)


def check_power(summary, circuits, paths, network, protected):
    """`consumed` and `saved` cover the domains alone; `watts` adds the links between them."""
    assert "power" in summary, "the summary of a groomed plan has no power"
    circuits_on = Counter(carrier for circuit in circuits for carrier in circuit["lightpaths"])
    by_domain = defaultdict(list)
    for path in paths:
        by_domain[network.domain_of_link(path.links[0], protected)].append(path)
    between = by_domain.pop(None, [])
    consumed, saved = 2 * len(circuits) * AGGREGATION_PORT_W, 0
    for own in by_domain.values():
        consumed += equipment_watts(own, network)
        for path in own:
            saved += 2 * ROUTER_PORT_W * circuits_on[path.entry["id"]] * len(path.links)
            saved += 2 * (TRANSCEIVER_W + GROOMING_PORT_W) * (len(path.links) - 1)
    counted = {
        "consumed": consumed,
        "saved": saved,
        "ratio": consumed / saved if saved else 0,
        "watts": consumed + equipment_watts(between, network),
    }
    for key, value in counted.items():
        stated = summary["power"][key]
        assert isclose(stated, value), f"the power's {key} is {stated}, not {value}"


def check_summary(plan, accepted, paths, spare):
    summary, working = plan["summary"], sum(len(slots_of(path.channels)) for path in paths)
    counted = {
        "accepted": accepted,
        "blocked": len(plan["blocked"]),
        "working": working,
        "spare": len(spare),
    }
    if "redundancy" in summary:
        counted["redundancy"] = round(len(spare) / working, 4) if working else 0
    for key, value in counted.items():
        assert summary[key] == value, f"the summary's {key} is {summary[key]}, not {value}"
