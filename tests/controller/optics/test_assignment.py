"""Which slots a working signal takes."""

from collections import Counter

import pytest

import halo_sdn
from halo_sdn.controller.errors import BadInput, Blocked, Reason
from halo_sdn.controller.model.modulation import ModulationFormat
from halo_sdn.controller.model.network import Demand
from halo_sdn.controller.planning.planner import Planner
from halo_sdn.controller.schemes.options import Options
from tests.plans import assert_empty, network_of, planned
from tests.support import ROOT

ONE_GBPS_A_SLOT = {"grid": "flex", "guard": 0, "gbps": "1", "formats": (ModulationFormat("f", 1),)}


def line(assignment, domains=None, **options):
    """a-b-c, on which the slots 1-4, 7-8 and 10-12 are free all along."""
    network = network_of("a-b b-c", domains, wavelengths=12)
    options = Options(conversion="borders", assignment=assignment, **ONE_GBPS_A_SLOT, **options)
    planner = Planner(network, "none", options)
    if not domains:
        spectrum = planner.domains["all"].resources.spectrum
        spectrum.take_working("a-b", 5, 2)
        spectrum.take_working("b-c", 9)
    return planner


def first_slot(planner):
    name = planner.connect(Demand("a", "c", gbps=2))
    (start,) = {hop.wavelength for hop in planner.plan().lightpaths[0].working}
    planner.disconnect(name)
    return start


@pytest.mark.parametrize(("rule", "start"), [("first-fit", 1), ("last-fit", 11), ("best-fit", 7)])
def test_each_rule_takes_its_own_gap(rule, start):
    assert first_slot(line(rule)) == start


def test_random_takes_each_place_about_as_often_and_follows_the_seed():
    def draws(seed):
        planner = line("random", seed=seed)
        return [first_slot(planner) for _ in range(300)]

    counts = Counter(draws(1))
    assert counts.keys() == {1, 2, 3, 7, 10, 11}
    assert all(25 < count < 75 for count in counts.values())
    assert draws(1) == draws(1) != draws(2)


def test_a_rule_holds_with_free_conversion_on_trunks_and_for_carriers():
    for scheme in "none", "mdg":
        plan = planned("three-domains", [("A1", "C2")], scheme, assignment="last-fit").plan()
        hops = [hop for path in plan.lightpaths for hop in path.working]
        assert {hop.wavelength for hop in hops} == {plan.network.wavelengths}
        assert "optics" not in plan.document()


def test_a_plug_in_sees_the_gaps_and_the_use_of_each_slot(tmp_path):
    (rule := tmp_path / "rule.py").write_text(
        "def rule(choice):\n"
        "    assert (choice.links, choice.width) == (('a-b', 'b-c'), 2)\n"
        "    assert choice.starts == [1, 2, 3, 7, 10, 11]\n"
        "    assert choice.gaps == [range(1, 5), range(7, 9), range(10, 13)]\n"
        "    assert [choice.in_use(slot) for slot in (4, 5, 9)] == [0, 1, 1]\n"
        "    return 10\n"
    )
    assert first_slot(line(str(rule))) == 10


@pytest.mark.parametrize("domains", [{"A": "a b c"}, {"A": "a b", "C": "c"}], ids=len)
@pytest.mark.parametrize("answer", ["12", "0", "-1", "None", "1.5", "'1'", "10**30"])
def test_a_plug_in_that_chooses_no_free_slot_blocks_the_request(tmp_path, answer, domains):
    (rule := tmp_path / "rule.py").write_text(f"def rule(choice):\n    return {answer}\n")
    planner = line(str(rule), domains)
    with pytest.raises(Blocked) as refusal:
        planner.connect(Demand("a", "c", gbps=2))
    assert refusal.value.reason is Reason.UNSOUND
    assert_empty(planner)


def test_a_plug_ins_exception_reaches_its_author(tmp_path):
    (rule := tmp_path / "rule.py").write_text("def rule(choice):\n    return 1 / 0\n")
    with pytest.raises(halo_sdn.PluginError, match=r"ZeroDivisionError in rule\.py, line 2"):
        halo_sdn.plan("nsfnet", "random:1", assignment=rule)


def test_an_unknown_rule_is_bad_input():
    with pytest.raises(BadInput, match="did you mean 'best-fit'"):
        halo_sdn.plan("nsfnet", "random:1", assignment="bestfit")


def test_the_example_packs_wavelengths_at_least_as_tightly_as_chance():
    def wavelengths_used(rule):
        plan = halo_sdn.plan("nsfnet", "random:60", "none", conversion="borders", assignment=rule)
        return len({path["working"][0]["wavelength"] for path in plan["lightpaths"]})

    assert wavelengths_used(ROOT / "examples/most_used.py") < wavelengths_used("random") / 2
