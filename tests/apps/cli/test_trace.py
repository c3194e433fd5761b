"""What `halo trace` says of the light, held against the JSON of the plan that it traces."""

import json
from itertools import pairwise

import pytest

from halo_sdn.apps.deployment.inspection import inspect_saved
from tests.plans import planned
from tests.support import halo, halo_json

FLEXIBLE = {"grid": "flex", "conversion": "borders", "gbps": "50-400", "wavelengths": 320}
OPTICS = {"defaults": {}, "borders": {"conversion": "borders"}, "flexible": FLEXIBLE}


@pytest.fixture
def save(tmp_path):
    def save(*arguments, **options):
        document = planned(*arguments, **options).plan().document()
        (tmp_path / "plan.json").write_text(json.dumps(document))
        return document, tmp_path / "plan.json"

    return save


def slots(hop):
    return hop["wavelength"], hop.get("width", 1)


def expected_way(path, nodes, cut):
    """The hops from the first of `nodes` on, and the nodes that the plan lists as regenerating."""
    working = path["working"][:: 1 if nodes[0] == path["source"] else -1]
    links, regenerators = [hop["link"] for hop in working], path.get("regenerators", [])
    if cut is None:
        return working, set(regenerators)
    start = links.index(cut)
    (detour,) = (d for d in path["detours"] if (d["link"], d["from"]) == (cut, nodes[start]))
    end = nodes.index(detour["to"])
    passed = {*nodes[: start + 1], *nodes[end:]}.intersection(regenerators)
    hops = working[:start] + detour["hops"] + working[end:]
    return hops, passed.union(detour.get("regenerators", []))


@pytest.mark.parametrize("optics", OPTICS)
@pytest.mark.parametrize("scheme", ["mhcp", "msp", "nepc", "spp"])
def test_conversions_and_regenerators_are_the_plan_s(save, scheme, optics):
    plan, file = save("us-regions", "random:4", scheme, **OPTICS[optics])
    inspection = inspect_saved(file)
    assert plan["lightpaths"]
    for path in plan["lightpaths"]:
        cuts = [hop["link"] for hop in path["working"] if hop["link"] not in path["unprotected"]]
        for reverse in (False, True):
            nodes = [s["node"] for s in inspection.trace(path["id"], reverse=reverse)["steps"]]
            for cut in (None, *cuts):
                traced = inspection.trace(path["id"], [cut] if cut else [], reverse=reverse)
                steps, (hops, regenerators) = traced["steps"], expected_way(path, nodes, cut)
                assert list(map(slots, steps[:-1])) == list(map(slots, hops))
                changes = [slots(a) != slots(b) for a, b in pairwise(hops)]
                assert [step["converts"] for step in steps] == [False, *changes, False]
                assert set(traced["regenerators"]) == regenerators
                if optics != "defaults":
                    assert all(step["regenerates"] for step in steps if step["converts"])
                assert all(path["id"] in r["owners"] for step in steps for r in step["rules"])


def test_a_person_reads_where_the_wavelength_changes(save):
    _, file = save("three-domains", [("A1", "B3")])
    assert "The wavelength does not change.\n" in halo("trace", 1, "--plan", file).stdout
    text = halo("trace", 1, "--plan", file, "--cut", "A1-A2").stdout
    assert "Changed from wavelength 16 to wavelength 1." in text
    assert "The wavelength changes at A2.\n" in text
    assert "egenerated" not in text


def test_a_person_reads_of_slots_and_of_regeneration_without_a_change(save):
    plan, file = save("us-regions", [("Boston", "Detroit")], **FLEXIBLE | {"gbps": "10"})
    text = halo("trace", 1, "--plan", file).stdout
    assert "Regenerated, and stays on slots 1-" in text
    assert "Regenerated without a change at " in text
    assert "wavelength" not in text
    traced = halo_json("trace", 1, "--plan", file)
    assert traced["regenerators"] == plan["lightpaths"][0]["regenerators"]


def test_a_node_that_loses_the_frame_does_not_regenerate_it(save):
    _, file = save("three-domains", [("A1", "B3")], "none", conversion="borders")
    traced = inspect_saved(file).trace("1", ["A2-B1"])
    assert (traced["steps"][-1]["node"], traced["regenerators"]) == ("A2", [])


def test_a_circuit_is_followed_through_its_carriers_both_ways(save):
    plan, file = save("three-domains", "random:12", "green", conversion="borders")
    inspection, paths = inspect_saved(file), {path["id"]: path for path in plan["lightpaths"]}
    for circuit in plan["circuits"]:
        listed = [node for name in circuit["lightpaths"] for node in paths[name]["regenerators"]]
        for reverse in (False, True):
            traced = inspection.trace(circuit["id"], reverse=reverse)
            assert sorted(traced["regenerators"]) == sorted(listed)
