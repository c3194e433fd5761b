from collections import defaultdict
from dataclasses import replace

import pytest

from halo_sdn.controller.model.wiring import wire
from halo_sdn.controller.planning.inspection.explain import explain
from halo_sdn.controller.rules.dump import read_dump
from halo_sdn.controller.rules.model import Flow, Group, Match, Output, ToGroup
from halo_sdn.controller.rules.pipeline import Failover
from halo_sdn.controller.rules.tracer import Tracer
from tests.plans import planned

SCHEMES = [(s, {}) for s in ("mhcp", "spp", "ssp", "nepc")] + [("green", {"protect": "mhcp"})]
FLEXIBLE = {"grid": "flex", "conversion": "borders", "gbps": "50-400", "wavelengths": 320}
SCHEMES += [(scheme, FLEXIBLE) for scheme in ("mhcp", "msp", "nepc")]
SCHEMES += [(scheme, {"conversion": "borders"}) for scheme in ("mhcp", "msp", "nepc")]


def compiled(demands, scheme="mhcp", **options):
    network = "us-regions" if "grid" in options else "three-domains"  # Formats need lengths.
    plan = planned(network, demands, scheme, **options).plan()
    wiring = wire(plan.network)
    return plan, wiring, plan.tables(wiring)


@pytest.mark.parametrize(("scheme", "options"), SCHEMES)
def test_a_rule_s_owners_include_all_whose_frames_meet_it(scheme, options):
    plan, wiring, tables = compiled("random:12", scheme, **options)
    tracer, met = Tracer(plan.network, wiring, tables), defaultdict(set)
    for service in plan.services():
        for down in [(), *([link] for link in plan.network.link)]:
            for reverse in (False, True):
                for step in tracer.trace(service, reverse=reverse, down=down).steps:
                    for rule in step.rules:
                        met[step.node, rule].add(service.id)
    services = {service.id for service in plan.services()}
    for node in wiring:
        told = explain(plan, node, tables[node], wiring)
        assert {each.rule for each in told} == set(tables[node].rules())
        for each in told:
            owners = services.intersection(each.owners)
            assert each.planned
            assert met[node, each.rule] <= owners, each
            # A circuit owns all of its carriers' rules. Otherwise nobody is named in vain.
            # But a domain expects frames turned back by the next, which may have no link to lose.
            idle = scheme in ("spp", "msp") and not met[node, each.rule] and len(owners) == 1
            assert plan.grooms or idle or owners == met[node, each.rule], each


def test_the_live_bucket_is_the_one_that_a_frame_takes():
    plan, wiring, tables = compiled([("A1", "B3")])
    tracer, taken = Tracer(plan.network, wiring, tables), set()
    for down in [(), ["A1-A2"], ["A1-A2", "A4-A1"]]:
        told = {each.rule: each for each in explain(plan, "A1", tables["A1"], wiring, down=down)}
        visit = tracer.trace(plan.services()[0], down=down).steps[0].used[-1]
        assert isinstance(visit, Failover)
        assert told[visit.group].live_bucket == visit.bucket
        taken.add(visit.bucket)
    assert taken == {0, 1, None}


def test_sentences_name_the_lightpath_its_links_and_its_wavelengths():
    plan, wiring, tables = compiled([("A1", "A2")])
    texts = [each.text for each in explain(plan, "A1", tables["A1"], wiring, down=["A1-A2"])]
    who = "Lightpath 1 (A1 to A2): "
    assert f"{who}light from A2 on A1-A2, wavelength 1, goes to the client." in texts
    assert (
        f"{who}the working bucket (failed) sends to A2 on A1-A2, wavelength 1; "
        "the detour bucket (live) sends to A4 on A4-A1, wavelength 16."
    ) in texts


def test_on_a_flexible_grid_sentences_name_slots():
    plan, wiring, tables = compiled([("Boston", "Albany")], **FLEXIBLE)
    (path,) = plan.lightpaths
    (working,), spare = path.working, path.detours[path.working[0].link, "Boston"].hops[0]
    texts = [each.text for each in explain(plan, "Boston", tables["Boston"], wiring)]
    assert (
        "Lightpath 1 (Boston to Albany): the working bucket (live) sends to Albany "
        f"on {working.link}, slots 1-{working.width}; "
        f"the detour bucket (standing by) sends to NewYork on {spare.link}, "
        f"slots {spare.wavelength}-{spare.wavelength + spare.width - 1}."
    ) in texts
    assert not any("wavelength" in text for text in texts)


def test_rules_from_another_hand_are_told_as_they_are():
    plan, wiring, tables = compiled([("A1", "A2")])
    held = tables["A1"]
    last = next(flow for flow in held.flows.values() if Output(1) in flow.actions)
    strays = [Flow(7, 1, Match(99, metadata=5), (ToGroup(3), Output(77))), Group(9, ())]
    for rule in (replace(last, actions=()), *strays):
        held.add(rule)
    odd = [each for each in explain(plan, "A1", held, wiring) if not each.planned]
    assert [each.owners for each in odd] == [("1",), (), ()]
    assert odd[0].text.endswith("but altered: light from A2 on A1-A2, wavelength 1, is dropped.")
    assert "group 3, which is missing and goes to port 77" in odd[1].text


@pytest.mark.parametrize(
    "rest",
    [
        "priority=9,ip,nw_dst=10.0.0.1 actions=drop",
        "hard_timeout=5, priority=9 actions=output:2",
        "priority=9,dl_vlan=0 actions=output:2",
        "priority=9,metadata=0x1/0xf actions=output:2",
        "priority=9,vlan_tci=0x3000/0x3000 actions=output:2",
        "priority=9,dl_dst=01:00:00:00:00:00/01:00:00:00:00:00 actions=drop",
        "priority=9 actions=NORMAL",
        "priority=9 actions=write_actions(output:2)",
        "priority=9 actions=write_metadata:0x1/0xf,goto_table:1",
        "priority=9 actions=push_vlan:0x88a8,output:2",
    ],
)
def test_a_flow_that_the_model_cannot_hold_is_kept_as_text(rest):
    dump = read_dump(f" cookie=0x0, duration=1.2s, table=0, n_packets=3, n_bytes=180, {rest}\n")
    assert not dump.tables.rules()
    [foreign] = dump.foreign_rules
    assert (foreign.raw, foreign.counters[:2]) == (f"cookie=0x0, table=0, {rest}", (3, 180))
