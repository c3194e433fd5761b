"""Plans under real light: the bundled networks, worked examples, privacy and bad input."""

import json
import runpy
from dataclasses import replace
from itertools import pairwise

import pytest

import halo_sdn
from halo_sdn.apps.services.split import write_split
from halo_sdn.controller.errors import BadInput, Blocked, Reason
from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.model.modulation import ModulationFormat
from halo_sdn.controller.model.network import Demand
from halo_sdn.controller.planning.planner import Planner
from halo_sdn.controller.planning.saved import plan_from
from halo_sdn.controller.schemes.options import Options
from tests.controller.hierarchy.world import World
from tests.controller.optics.cases import PROTECTING
from tests.plan_checker import check_plan
from tests.plans import assert_empty, assert_sound, network_of, planned
from tests.support import OUTSIDE_NETWORKS, ROOT, halo, halo_json

LIMITS = {
    "continuity": {"conversion": "borders"},
    "reach": {"conversion": "borders", "reach": 4500},
    "flex": {"conversion": "borders", "grid": "flex", "gbps": "50-200"},
}


def with_km(network, km, **others):
    """The network with each link `km` long, and `a_b=N` for the link a-b."""
    links = (replace(each, km=others.get(each.id.replace("-", "_"), km)) for each in network.links)
    return replace(network, links=tuple(links))


@pytest.mark.parametrize("limit", LIMITS)
@pytest.mark.parametrize("scheme", PROTECTING)
@pytest.mark.parametrize("name", ["us-regions", "europe-regions"])
def test_with_ample_spectrum_nothing_is_blocked(name, scheme, limit):
    network = halo_sdn.load(name, wavelengths=1200)
    options = LIMITS[limit] | {"max_switch_us": 20_000, "time_limit": 2}
    plan = halo_sdn.plan(network, "random:30", scheme, **options)
    assert plan["blocked"] == []
    check_plan(plan, nodes=scheme == "nepc")
    if (outside := OUTSIDE_NETWORKS.parent / "tools/check_plan.py").exists():
        assert runpy.run_path(outside)["check"](plan, nodes=scheme == "nepc")["lightpaths"] == 30


def test_a_ring_with_no_site_has_one_wavelength_all_the_way_round():
    planner = planned("nsfnet", "random:40", conversion="borders")
    assert len({tuple(wavelengths) for wavelengths in planner.plan().spare.values()}) == 1
    for path in planner.plan().lightpaths:
        assert len({hop.wavelength for hop in path.working}) == 1


def test_a_cycle_that_is_out_of_reach_gives_way_to_shorter_ones():
    ladder = with_km(network_of("a-b b-c d-e e-f a-d b-e c-f"), 100)
    for reach, sizes in (500, [6]), (300, [4, 4]):
        plan = assert_sound(planned(ladder, [("a", "c")], conversion="borders", reach=reach))
        assert [len(cycle["nodes"]) for cycle in plan.cycles()] == sizes
        assert not plan.blocked


def test_a_straddling_link_keeps_the_one_way_that_is_within_reach():
    """The way of fewer hops is too long, and c is a site on the other."""
    network = with_km(network_of("a-b b-c c-d d-e e-a a-d"), 100, d_e=250, e_a=250, a_d=10)
    planner = planned(network, [("a", "d")] * 2, "pcycle", conversion="c", reach=450, metric="km")
    for path in assert_sound(planner).lightpaths:
        assert {hop.link for hop in path.detours["a-d", "a"].hops} == {"a-b", "b-c", "c-d"}


def test_a_long_detour_is_wider_and_spare_is_shared_slot_by_slot():
    square = with_km(network_of("a-b b-c c-d d-a", wavelengths=40), 500)
    demands = [("a", "b", 1, 100), ("c", "d", 1, 50)]
    plan = assert_sound(planned(square, demands, "msp", conversion="borders", grid="flex"))
    # 500 km is in 16QAM at 50 Gb/s a slot, and 1,500 km in QPSK at 25. Each has a guard slot.
    assert [path.working[0].width for path in plan.lightpaths] == [3, 2]
    detours = [next(iter(path.detours.values())) for path in plan.lightpaths]
    assert [{hop.width for hop in detour.hops} for detour in detours] == [{5}, {3}]
    assert {link: len(slots) for link, slots in plan.spare.items()} == {
        "a-b": 3, "b-c": 5, "c-d": 5, "d-a": 5,
    }  # fmt: skip
    assert (plan.summary()["gbps"], plan.summary()["regenerators"]) == (150, 4)


def test_a_format_reaches_as_far_as_the_noise_allows_and_the_margin_is_reported():
    line = network_of("a-b b-c c-d")
    line = replace(line, links=tuple(replace(link, gsnr_db=20) for link in line.links))
    formats = (ModulationFormat("QPSK", 25, min_gsnr_db=16),)
    planner = planned(line, [("a", "c"), ("a", "d")], "none", conversion="borders", formats=formats)
    # Two links give 1.01² - 1 of noise, which is 16.97 dB. Three would give 15.19.
    (lit,) = planner.plan().document()["lightpaths"]
    assert (lit["gsnr_db"], lit["margin_db"], lit["formats"]) == (16.97, 0.97, ["QPSK"])
    assert [each.reason for each in planner.blocked] == [Reason.REACH]


def test_the_metric_decides_between_a_long_link_and_two_short_ones(tmp_path):
    towns = tmp_path / "towns.csv"
    towns.write_text("source,target,km\nAlder,Cedar,4000\nAlder,Birch,100\nBirch,Cedar,100\n")
    for metric, hops in ("load", 1), ("hops", 1), ("km", 2):
        for domains in 1, 3:
            network = halo_sdn.load(towns, domains=domains)
            plan = halo_sdn.plan(network, [("Alder", "Cedar")], "none", metric=metric)
            assert len(plan["lightpaths"][0]["working"]) == hops


def test_the_parent_is_offered_only_what_can_be_lit():
    network = network_of(
        "s-a a-x x-b b-t s-c c-d d-e e-t", {"S": "s", "M": "a x b", "N": "c d e", "T": "t"}
    )
    planner = Planner(with_km(network, 100, c_d=10, d_e=10), "none", Options(conversion="borders"))
    spectrum = planner.domains["M"].resources.spectrum
    for wavelength in range(1, 9):
        spectrum.take_working("a-x" if wavelength % 2 else "x-b", wavelength)
    assert planner.domains["M"].link_costs().costs["a"].keys() == {"a"}
    by_reach = Planner(planner.network, "none", Options(conversion="borders", reach=150))
    assert by_reach.domains["M"].link_costs().costs["a"].keys() == {"a"}
    assert by_reach.domains["N"].link_costs().costs["c"].keys() == {"c", "e"}


@pytest.mark.parametrize("scheme", ["examples/two_hops.py", "short_cycles"])
@pytest.mark.parametrize("limit", LIMITS)
def test_a_plug_in_scheme_is_held_to_the_limits(tmp_path, scheme, limit):
    manual = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    (file := tmp_path / "short.py").write_text(manual.split("# short_cycles.py")[1].split("```")[0])
    scheme = file if scheme == "short_cycles" else ROOT / scheme
    network = halo_sdn.load("us-regions", wavelengths=1200)
    for metric in "load", "km":
        plan = halo_sdn.plan(network, "random:20", scheme, metric=metric, **LIMITS[limit])
        assert len(plan["lightpaths"]) >= 18
        check_plan(plan)


@pytest.mark.parametrize("ends", [("Seattle", "ElPaso"), ("Seattle", "Boston")], ids=" ".join)
def test_a_restoration_path_keeps_the_limits_and_the_rate(ends):
    options = {"conversion": "borders", "grid": "flex", "gbps": "50-400"}
    planner = planned("us-regions", [], wavelengths=600, **options)
    planner.connect(Demand(*ends))
    (path,) = planner.plan().lightpaths
    cut = path.working[-1].link
    other = next(hop.link for hop in path.detours[cut, path.nodes[-1]].hops[1:])
    for domain in planner.domains.values():
        domain.set_failed([cut, other])
    planner.parent.restore()
    plan = planner.plan()
    assert plan.restorations[path.id].gbps == path.gbps
    assert list(plan.signals.flaws(plan.restorations[path.id])) == []


@pytest.mark.parametrize("scheme", ["mhcp", "msp", "spavt"])
@pytest.mark.parametrize("grid", ["fixed", "flex"])
def test_the_parent_hears_of_no_inner_site_link_or_slot(scheme, grid):
    """Whichever slots the domains take inside, the parent hears and stores the very same."""
    network = load_network("us-regions", wavelengths=200)
    options = Options(conversion="ElPaso,Seattle", reach=4000, grid=grid)
    heard = []
    for inside in "first-fit", "best-fit", "last-fit":
        world = World(network, scheme, options)
        world.options = replace(options, assignment=inside)
        for name in network.domains:
            world.start_domain(name)
        world.connect(Demand("Denver", "NewYork"))
        world.connect(Demand("Houston", "Albany"))
        heard.append(repr([world.parent_topology, world.heard, world.parent_disk]))
    assert len(set(heard)) == 1
    assert "ElPaso" not in heard[0]


def test_each_controllers_file_names_only_its_own_sites(tmp_path):
    network, options = load_network("us-regions"), Options(conversion="ElPaso,Boston")
    urls = [f"http://127.0.0.1:{8700 + number}" for number in range(5)]
    openflow = [f"tcp:127.0.0.1:{6653 + number}" for number in range(4)]
    write_split(tmp_path, network, "mhcp", options, urls=urls, openflow=openflow)
    texts = {file.parent.name: file.read_text() for file in tmp_path.rglob("config.json")}
    assert [name for name, text in texts.items() if "ElPaso" in text] == ["West"]
    assert json.loads(texts["Northeast"])["options"]["conversion"] == ["Boston"]


def test_with_the_defaults_the_table_says_what_the_plan_assumes():
    arguments = "plan", "us-regions", "--demands", "random:100"
    plan = halo_json(*arguments)
    km = {link["id"]: link["km"] for link in plan["network"]["links"]}
    detours = [detour["hops"] for path in plan["lightpaths"] for detour in path["detours"]]
    longest = max(sum(km[hop["link"]] for hop in hops) for hops in detours)
    changes = [
        sum(a["wavelength"] != b["wavelength"] for a, b in pairwise(hops))
        for hops in (path["working"] for path in plan["lightpaths"])
    ]
    told = halo(*arguments).stdout
    assert f"{sum(changes)} wavelength conversions on {sum(map(bool, changes))} of 100" in told
    assert f"the longest detour is {longest:,} km" in told
    assert "optics" not in plan


@pytest.mark.parametrize("command", ["plan", "simulate", "compare", "split"])
@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("us-regions --conversion Denver,Bostn", "unknown node 'Bostn'; did you mean 'Boston'?"),
        ("us-regions --conversion ,", "--conversion is empty"),
        ("us-regions --reach 0", "--reach must be a number of km above 0"),
        ("three-domains --reach 900", "have no length, which --reach needs"),
        ("three-domains --grid flex", "have no length, which --grid flex needs"),
        ("three-domains --metric km", "have no length, which --metric km needs"),
        ("nsfnet --grid flex --gbps 100-4000", "4000 Gb/s needs 81 slots even in 16QAM"),
        ("nsfnet --grid flex --gbps 50-25", "runs backwards"),
    ],
)
def test_bad_options_get_one_clear_line(tmp_path, command, arguments, words):
    done = halo(command, *arguments.split(), status=2, cwd=tmp_path)
    assert words in " ".join(done.stderr.split())
    assert not list(tmp_path.rglob("*.*"))


def test_other_requests_that_make_no_sense():
    with pytest.raises(BadInput, match="needs a fixed grid"):
        halo_sdn.plan("nsfnet", scheme="green", grid="flex")
    with pytest.raises(BadInput, match="run `halo noise` first"):
        halo_sdn.plan("nsfnet", formats=[{"name": "f", "gbps_per_slot": 25, "min_gsnr_db": 9}])
    with pytest.raises(BadInput, match="9000 Gb/s needs 181 slots"):
        halo_sdn.plan("nsfnet", [("1", "2", 1, 9000)], grid="flex")
    planner = Planner(load_network("us-regions"))
    with pytest.raises(BadInput, match="only under --grid flex"):
        planner.connect(Demand("Seattle", "Boston", gbps=100))
    assert_empty(planner)


def test_a_link_beyond_reach_is_named_and_never_used():
    planner = planned(with_km(network_of("a-b b-c c-a"), 100, c_a=900), [], "none", reach=500)
    planner.connect(Demand("a", "c"))
    assert planner.plan().lightpaths[0].nodes == ("a", "b", "c")
    assert planner.plan().warnings == ["out of reach from end to end, and so never used: c-a"]
    with pytest.raises(Blocked, match="out of reach"):
        Planner(planner.network, "mhcp", planner.options).connect(Demand("a", "c"))


def test_a_saved_plan_is_held_to_its_optics():
    square = with_km(network_of("a-b b-c c-d d-a", wavelengths=40), 500)
    planner = planned(square, [("a", "c"), ("a", "b")], "msp", conversion="borders", grid="flex")

    def flaws(change):
        plan = json.loads(json.dumps(planner.plan().document()))
        change(plan)
        return " ".join(plan_from(plan).flaws)

    def first_hop(plan):
        return plan["lightpaths"][0]["working"][0]

    def overlap(plan):
        plan["spare"] = {link: list(range(20, 41)) for link in square.link}
        for number, path in enumerate(plan["lightpaths"]):
            for hop in (hop for detour in path["detours"] for hop in detour["hops"]):
                hop["wavelength"] = 30 + number if hop["wavelength"] > 20 else hop["wavelength"]

    assert flaws(lambda plan: None) == ""
    assert "which is no site" in flaws(lambda plan: first_hop(plan).update(wavelength=15))
    assert "out of reach" in flaws(lambda plan: plan["optics"].update(reach_km=900))
    assert "needs 7 slots" in flaws(lambda plan: plan["lightpaths"][0].update(gbps=200))
    assert "with lightpath" in flaws(lambda plan: first_hop(plan).update(width=9))
    assert "need the same slots" in flaws(overlap)


@pytest.mark.parametrize("metric", ["load", "km"])
@pytest.mark.parametrize("target", ["g", "t"])
def test_restoration_may_take_links_that_have_no_detour_within_reach(target, metric):
    network = network_of("s-x x-g s-y y-g x-y s-u u-g g-h h-t", {"A": "s x y u g", "B": "h t"})
    network = with_km(network, 350, x_y=100, s_u=400, u_g=500)
    planner = planned(network, [("s", target)], conversion="borders", reach=1000, metric=metric)
    planner.domains["A"].set_failed(["s-x", "s-y"])
    planner.parent.restore()
    assert planner.plan().restorations["1"].nodes[:3] == ("s", "u", "g")


def test_one_controller_for_all_has_the_same_sites():
    flags = "--conversion borders --reach 3000 --scheme none --requests 200 --load 5 --flat"
    assert halo_json("simulate", "us-regions", *flags.split())["blocked"] == 0


def test_a_name_with_a_comma_makes_one_site():
    network = network_of(
        "a-Paris,TX Paris,TX-b b-c c-Paris Paris-d", {"A": "a Paris,TX b", "B": "c Paris d"}
    )
    plan = planned(network, [], "none", conversion="Paris,TX").plan()
    assert plan.document()["optics"]["sites"] == ["Paris,TX", "b", "c"]


def test_a_signal_that_is_too_wide_for_its_distance_is_told_so():
    network = halo_sdn.load("nsfnet", wavelengths=24)
    plan = halo_sdn.plan(network, [("1", "14", 1, 400)], "none", grid="flex", conversion="borders")
    (blocked,) = plan["blocked"]
    assert "too few slots for a format that reaches" in blocked["detail"]
    assert "lower rate or more sites" in blocked["detail"]


def test_a_plug_ins_detour_that_is_out_of_reach_is_blocked_for_that():
    square, scheme = with_km(network_of("a-b b-c c-d d-a"), 100), str(ROOT / "examples/two_hops.py")
    planner = planned(square, [("a", "b")], scheme, conversion="borders", reach=200)
    assert [each.reason for each in planner.blocked] == [Reason.REACH]


def test_a_rate_or_format_of_next_to_nothing_is_bad_input():
    with pytest.raises(BadInput, match="less than one bit a second"):
        halo_sdn.plan("nsfnet", grid="flex", formats=[{"name": "f", "gbps_per_slot": 1e-320}])
