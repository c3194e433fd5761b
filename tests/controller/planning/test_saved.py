import json
from copy import deepcopy
from pathlib import Path

import pytest

from halo_sdn.apps.deployment.inspection import inspect_saved
from halo_sdn.controller.errors import BadInput
from tests.plans import planned, untidy_network
from tests.support import halo, halo_json

PLAIN = planned("three-domains", [("A1", "B3"), ("A1", "A2"), ("C2", "A3")]).plan().document()
GROOMED = planned("three-domains", "random:6", "green", protect="mhcp").plan().document()


@pytest.fixture
def save(tmp_path):
    def saved(document, edit=lambda _: None, encoding="utf-8"):
        edit(document := deepcopy(document))
        (tmp_path / "plan.json").write_text(json.dumps(document, indent=1), encoding=encoding)
        return tmp_path / "plan.json"

    return saved


def path(plan, number=0):
    return plan["lightpaths"][number]


@pytest.mark.parametrize("scheme", ["mhcp", "spp", "ssp", "nepc", "dedicated", "none", "green"])
def test_every_scheme_s_plan_comes_back_with_the_same_routes_and_verifies(save, scheme):
    for network in ("three-domains", *map(untidy_network, range(3))):
        plan = planned(network, "random:10", scheme).plan()
        seen = inspect_saved(save(plan.document()))
        routes = [[(p.id, p.working, p.detours) for p in x.lightpaths] for x in (plan, seen.plan)]
        assert routes[0] == routes[1]
        assert seen.plan.services() == plan.services()
        assert seen.verify()["faults"] == []


def share_a_detour(plan):
    """Both lightpaths on A1-A2 fall back on one ring."""
    path(plan, 1)["detours"] = [d for d in path(plan)["detours"] if d["link"] == "A1-A2"]


UNSOUND = [
    (PLAIN, lambda p: path(p)["detours"].pop(), "is dropped"),
    (PLAIN, share_a_detour, "is using"),
    (PLAIN, lambda p: p["spare"].pop("A3-A4"), "which is not spare"),
    (PLAIN, lambda p: p["spare"]["A1-A2"].append(1), "which is spare"),
    (PLAIN, lambda p: path(p, 1)["working"][0].update(wavelength=1), "shares wavelength 1 of"),
    (PLAIN, lambda p: path(p)["working"][0].update(wavelength=17), "has only 16"),
    (PLAIN, lambda p: path(p)["working"].pop(1), "breaks off at A2"),
    (PLAIN, lambda p: path(p).update(target="C1"), "not at C1"),
    (PLAIN, lambda p: path(p).update(working=[]), "has no hops"),
    (PLAIN, lambda p: path(p)["detours"][0].update(to="C2"), "not further along"),
    (PLAIN, lambda p: path(p)["detours"][0].update(hops=path(p)["working"][:1]), "is dropped"),
    (PLAIN, lambda p: path(p).update(unprotected_nodes=[]), "with A2 dead"),
    (GROOMED, lambda p: p["circuits"][0].update(units=13), "a wavelength holds 12"),
    (GROOMED, lambda p: p["circuits"][0]["lightpaths"].pop(), "ends at"),
    (GROOMED, lambda p: p["lightpaths"].pop(), "absent or flawed"),
    (GROOMED, lambda p: path(p)["detours"].clear(), "is dropped"),
]


@pytest.mark.parametrize(("plan", "edit", "words"), UNSOUND)
def test_a_plan_edited_into_an_unsound_one_fails(save, plan, edit, words):
    proof = inspect_saved(save(plan, edit)).verify()
    assert not proof["ok"]
    assert any(words in fault["text"] for fault in proof["faults"]), proof


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda p: p.update(version=2), "line 2: version 2 is newer than 1"),
        (lambda p: p.pop("lightpaths"), "not a plan"),
        (lambda p: p.pop("spare"), "spare is missing"),
        (lambda p: path(p).pop("source"), r"line \d+: lightpaths\[0\].source is missing"),
        (lambda p: path(p).update(source="Z9"), "unknown node 'Z9'"),
        (lambda p: path(p).update(id="2"), "two lightpaths have the id '2'"),
        (lambda p: path(p).update(detours={}), r"lightpaths\[0\].detours must be a list"),
        (lambda p: path(p)["working"][0].update(link="A1-A9"), "unknown link 'A1-A9'"),
        (lambda p: path(p)["working"][1].update(wavelength=0.5), r"working\[1\].wavelength must"),
    ],
)
def test_a_malformed_plan_is_refused_with_the_place(save, edit, words):
    with pytest.raises(BadInput, match=f"plan.json.*{words}"):
        inspect_saved(save(PLAIN, edit))


def test_the_commands_take_a_saved_plan(save):
    file = save(PLAIN, encoding="utf-16")
    assert halo_json("verify", file)["services"] == 3
    way = halo_json("trace", 2, "--plan", file, "--cut", "A2 A1", "--reverse")
    detour = next(d for d in path(PLAIN, 1)["detours"] if d["from"] == "A2")
    hops = [{key: step[key] for key in ("link", "wavelength")} for step in way["steps"][:-1]]
    assert (way["delivered"], hops) == (True, detour["hops"])
    lost = halo("trace", 2, "--plan", file, "--cut", "A2-A1", "--cut", "A3-A4", status=1)
    assert "Lost at A4: A3-A4 is down" in lost.stdout
    assert "Lightpath 1" not in halo("flows", "A1", "--plan", file, "--lightpath", 2).stdout
    assert "unknown lightpath" in halo("trace", 9, "--plan", file, status=2).stderr
    assert "collision: " in halo("verify", "--plan", save(PLAIN, share_a_detour), status=1).stdout


def test_a_carrier_points_to_its_circuits(save):
    circuit = GROOMED["circuits"][0]
    seen = inspect_saved(save(GROOMED))
    assert seen.trace(circuit["id"])["delivered"]
    with pytest.raises(BadInput, match=f"trace one of its circuits: {circuit['id']}"):
        seen.trace(circuit["lightpaths"][0])


def test_a_plan_without_a_version_reads():
    proof = inspect_saved(Path(__file__).with_name("plan_without_version.json")).verify()
    assert (proof["ok"], proof["services"]) == (True, 1)
