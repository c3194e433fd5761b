"""The plan checker passes sound plans, and names the fault in each that is spoiled in one way.

The plans are written out here, on one network. Domain X is the ring a-b-c-d with the chord a-c.
Domain Y is the link e-f, joined to X by c-e and d-e, so e-f is the only bridge.
"""

import re

import pytest

from tests.plan_checker import check_plan, switching_us


def hops(text):
    """From text such as "ab1 bc4": a link's two ends, then the wavelength."""
    return [{"link": word[:2], "wavelength": int(word[2:])} for word in text.split()]


def detour(link, start, end, text):
    return {"link": link, "from": start, "to": end, "hops": hops(text)}


def both_ways(link, text):
    back = " ".join(reversed(text.split()))
    return [detour(link, link[0], link[1], text), detour(link, link[1], link[0], back)]


def lightpath(name, ends, working, detours=(), unprotected=()):
    return {
        "id": name,
        "source": ends[0],
        "target": ends[1],
        "working": hops(working),
        "detours": list(detours),
        "unprotected": list(unprotected),
    }


def plan_of(lightpaths, spare):
    links = ["ab", "bc", "cd", "da", "ac", "ce", "de", "ef"]
    reserved = {}
    for hop in hops(spare):
        reserved.setdefault(hop["link"], []).append(hop["wavelength"])
    return {
        "network": {
            "units": 4,
            "domains": {"X": list("abcd"), "Y": list("ef")},
            "links": [{"id": link, "ends": list(link), "wavelengths": 4} for link in links],
        },
        "cycles": [{"domain": "X", "nodes": list("abcd")}, {"domain": None, "nodes": list("cde")}],
        "lightpaths": lightpaths,
        "spare": reserved,
        "circuits": [],
        "blocked": [{"source": "a", "target": "f", "reason": "no spare capacity"}],
        "summary": {
            "accepted": len(lightpaths),
            "blocked": 1,
            "working": sum(len(path["working"]) for path in lightpaths),
            "spare": len(spare.split()),
        },
    }


def protected():
    """Lightpath 1 turns back to a backup that avoids b. Lightpath 2 has a detour for its link."""
    backup = [
        detour("ab", "a", "c", "da4 cd4"),
        detour("ab", "b", "a", "bc1 cd4 da4"),
        detour("bc", "b", "c", "ab1 da4 cd4"),
        detour("bc", "c", "a", "cd4 da4"),
    ]
    lightpaths = [
        lightpath("1", "ac", "ab1 bc1", backup) | {"switch_us": 2120, "unprotected_nodes": []},
        lightpath("2", "ab", "ab2", both_ways("ab", "ac4 bc4")),
        lightpath("3", "ef", "ef1", unprotected=["ef"]),
    ]
    plan = plan_of(lightpaths, "da4 cd4 ac4 bc4 ab4")
    plan["summary"]["redundancy"] = 1.25
    return plan


def groomed():
    """Circuit 1 goes from a to e, and circuit 2 shares its first lightpath the other way."""
    lightpaths = [
        lightpath("1", "ac", "ab1 bc1", unprotected=["ab", "bc"]),
        lightpath("2", "ce", "ce1", unprotected=["ce"]),
    ]
    plan = plan_of(lightpaths, "")
    plan["network"]["links"][0]["km"] = 170
    plan["circuits"] = [
        {"id": "1", "source": "a", "target": "e", "units": 3, "lightpaths": ["1", "2"]},
        {"id": "2", "source": "c", "target": "a", "units": 1, "lightpaths": ["1"]},
    ]
    # X has 4 amplifiers, 1 lightpath of 2 hops with 2 circuits, and with Y, 4 ends of circuits.
    consumed, saved = 4 * 8 + 200 + 4 * 10, 2 * 80 * 2 * 2 + 200
    power = {"consumed": consumed, "saved": saved, "ratio": consumed / saved}
    plan["summary"]["power"] = power | {"watts": consumed + 2 * 8 + 200}
    return plan


def changed(plan, place, value):
    """Set the value at a place such as "lightpaths.0.id"."""
    *way, last = (int(key) if key.isdigit() else key for key in place.split("."))
    part = plan
    for key in way:
        part = part[key]
    part[last] = value
    return plan


def assert_refused(plan, fault, **options):
    with pytest.raises(AssertionError, match=re.escape(fault)):
        check_plan(plan, **options)


def test_sound_plans_pass():
    check_plan(protected(), nodes=True, max_switch_us=2120)
    check_plan(changed(protected(), "lightpaths.1.stand_in", hops("ac1 bc2")))
    check_plan(groomed(), partial=True)


FAULTS = [
    ("network.domains.Y", list("efa"), "node a is listed 2 times"),
    ("network.domains.Y", ["e"], "link ef has an end in no domain"),
    ("network.links.1.id", "ab", "link ab is listed 2 times"),
    ("network.links.0.ends", ["a", "a"], "link ab is a loop"),
    ("network.links.0.wavelengths", 0, "link ab has no wavelengths"),
    ("lightpaths.1.id", "1", "lightpath 1 is listed 2 times"),
    ("lightpaths.0.source", "z", "starts at the unknown node z"),
    ("lightpaths.0.target", "d", "lightpath 1 ends at c, not at its target"),
    ("lightpaths.0.working", [], "lightpath 1 has no hops"),
    ("lightpaths.0.working", hops("az1"), "uses the unknown link az"),
    ("lightpaths.0.working", hops("ab0 bc1"), "wavelength 0, which ab does not have"),
    ("lightpaths.0.working", hops("ab5 bc1"), "wavelength 5, which ab does not have"),
    ("lightpaths.0.working", hops("ab1 cd1"), "breaks off: cd is not at b"),
    ("lightpaths.0.working", hops("ab1 ab3 ac1"), "visits a node twice"),
    ("lightpaths.1.working", hops("ab1"), "lightpath 2 and lightpath 1 both hold ('ab', 1)"),
    ("lightpaths.1.working", hops("ab4"), "lightpath 2 and the spare both hold ('ab', 4)"),
    ("lightpaths.1.stand_in", hops("ac1"), "the restoration path of lightpath 2 does not end at"),
    ("lightpaths.1.stand_in", hops("ac1 bc1"), "lightpath 2 and lightpath 1 both hold ('bc', 1)"),
    ("spare.ab", [5], "the spare uses wavelength 5"),
    ("spare.ab", [4, 4], "spare channel ('ab', 4) is listed 2 times"),
    ("spare.ac", [3], "uses ('ac', 4), which is not spare"),
    ("lightpaths.1.detours.0.link", "cd", "is for a link off the working path"),
    ("lightpaths.0.detours.0.from", "c", "does not start at an end of that link"),
    ("lightpaths.1.detours", both_ways("ab", "ac4 bc4") * 2, "from a is listed twice"),
    ("lightpaths.0.detours.2", detour("bc", "b", "a", "ab1"), "does not rejoin"),
    ("lightpaths.0.detours.1", detour("ab", "b", "c", "bc1"), "does not rejoin"),
    ("lightpaths.1.detours.0.hops", hops("ac4"), "ends at c, not at b"),
    ("lightpaths.1.detours.0.hops", hops("bc4 ac4"), "breaks off: bc is not at a"),
    ("lightpaths.1.detours.0.hops", hops("ab4"), "uses the link that it protects"),
    ("lightpaths.1.detours.0.hops", hops("ac4 bc1"), "uses ('bc', 1), which is not spare"),
    ("lightpaths.1.detours", both_ways("ab", "ac4 bc4")[:1], "has no detour for ab from b"),
    ("lightpaths.1.detours", both_ways("ab", "ac4 bc4")[1:], "has no detour for ab from a"),
    (
        "lightpaths.1.detours",
        both_ways("ab", "da4 cd4 bc4"),
        "under a cut of ab, ('da', 4) from a carries lightpath 1 and lightpath 2",
    ),
    ("lightpaths.1.detours.0.hops", hops("ac4 ac4 ac4 bc4"), "carries lightpath 2 and lightpath 2"),
    ("lightpaths.0.detours.3", detour("bc", "c", "b", "ac4 ab1"), "cut of bc, ('ab', 1) from a"),
    ("lightpaths.2.unprotected", [], "lightpath 3 has no detour for ef"),
    ("lightpaths.2.unprotected", ["ef", "ef"], "unprotected link ef is listed 2 times"),
    ("lightpaths.1.unprotected", ["ef"], "lists ef as unprotected, but does not use it"),
    ("lightpaths.0.switch_us", 1710, "states a switching time of 1710 µs, not 2120"),
    ("lightpaths.0.unprotected_nodes", ["d"], "lists an unprotected node off its way"),
    ("cycles.0.nodes", ["a"], "is too short"),
    ("cycles.0.nodes", list("abz"), "has an unknown node"),
    ("cycles.0.nodes", list("bcd"), "has no link from d to b"),
    ("cycles.0.nodes", list("cde"), "leaves domain X at e"),
    ("cycles.1.nodes", list("cdf"), "has no link from d to f"),
    ("blocked.0.target", "z", "a blocked demand has an unknown node"),
    ("blocked.0.reason", "", "a blocked demand has no reason"),
    ("summary.accepted", 4, "accepted is 4, not 3"),
    ("summary.blocked", 0, "blocked is 0, not 1"),
    ("summary.working", 5, "working is 5, not 4"),
    ("summary.spare", 4, "spare is 4, not 5"),
    ("summary.redundancy", 0.8, "redundancy is 0.8, not 1.25"),
]


@pytest.mark.parametrize(("place", "value", "fault"), FAULTS, ids=[row[2] for row in FAULTS])
def test_a_spoiled_plan_is_refused(place, value, fault):
    assert_refused(changed(protected(), place, value), fault)


GROOMING_FAULTS = [
    ("circuits.1.id", "1", "circuit 1 is listed 2 times"),
    ("circuits.1.units", 0, "circuit 2 has no units"),
    ("circuits.1.units", 2, "lightpath 1 is overfull: 5 units"),
    ("circuits.0.lightpaths", ["1", "9"], "uses the unknown lightpath 9"),
    ("circuits.0.lightpaths", ["2", "1"], "breaks off: lightpath 2 is not at a"),
    ("circuits.0.lightpaths", ["1"], "circuit 1 ends at c, not at its target"),
    ("circuits", groomed()["circuits"][1:], "lightpath 2 carries no circuit"),
    ("lightpaths.0.working", hops("ab1 bc2"), "changes wavelength"),
    ("lightpaths.1", lightpath("2", "ce", "cd1 de1", (), ["cd", "de"]), "bypasses a border"),
    ("summary", {}, "has no power"),
    ("summary.power.consumed", 1, "consumed is 1, not 272"),
    ("summary.power.saved", 1, "saved is 1, not 840"),
    ("summary.power.ratio", 1, "ratio is 1, not 0.32"),
    ("summary.power.watts", 272, "watts is 272, not 488"),
]


@pytest.mark.parametrize(
    ("place", "value", "fault"), GROOMING_FAULTS, ids=[row[2] for row in GROOMING_FAULTS]
)
def test_a_spoiled_groomed_plan_is_refused(place, value, fault):
    assert_refused(changed(groomed(), place, value), fault, partial=True)


def test_only_a_partial_plan_may_leave_more_than_bridges_unprotected():
    plan = changed(protected(), "lightpaths.1.unprotected", ["ab"])
    assert_refused(plan, "has a detour for the unprotected ab", partial=True)
    changed(plan, "lightpaths.1.detours", [])
    check_plan(plan, partial=True)
    assert_refused(plan, "leaves ab unprotected, though it is no bridge")


def test_the_switching_time_is_the_papers_and_is_bounded():
    for n, h in (0, 1), (0, 5), (3, 3):
        assert switching_us(n, h) == 50 + 410 * n + 830 * h
    assert_refused(protected(), "takes 2120 µs to switch, over the bound", max_switch_us=2119)


def test_an_interior_node_must_be_survived_if_asked_or_promised_and_a_border_need_not():
    detours = both_ways("ab", "ac4 bc4") + both_ways("bc", "ab4 ac4")
    through_b = plan_of([lightpath("1", "ac", "ab1 bc1", detours)], "ab4 ac4 bc4")
    check_plan(through_b)
    assert_refused(through_b, "does not survive the death of b", nodes=True)
    changed(through_b, "lightpaths.0.unprotected_nodes", [])
    assert_refused(through_b, "does not survive the death of b")
    detours = both_ways("cd", "ac4 da4") + both_ways("da", "cd4 ac4")
    check_plan(plan_of([lightpath("1", "ca", "cd1 da1", detours)], "ac4 cd4 da4"), nodes=True)


def test_detours_that_no_cut_fires_together_may_collide_when_a_node_dies():
    """One is for a cut of bc and the other for ac. The death of c takes both links."""
    from_b = [
        detour("bc", "b", "d", "ab4 da4"),
        detour("bc", "c", "b", "ac4 ab4"),
        detour("cd", "c", "d", "ac4 da4"),
        detour("cd", "d", "b", "da4 ab4"),
    ]
    from_a = [
        detour("ac", "a", "d", "da4"),
        detour("ac", "c", "a", "cd3 da3"),
        detour("cd", "c", "d", "ac3 da3"),
        detour("cd", "d", "a", "da3"),
    ]
    lightpaths = [lightpath("1", "bd", "bc1 cd1", from_b), lightpath("2", "ad", "ac2 cd2", from_a)]
    plan = plan_of(lightpaths, "ab4 ac3 ac4 cd3 da3 da4")
    check_plan(plan)
    for path in lightpaths:
        path["unprotected_nodes"] = []
    assert_refused(plan, "under the death of c, ('da', 4) from a carries")
