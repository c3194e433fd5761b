import json

import pytest

from tests.support import halo, halo_json


def links_of(nodes):
    return {frozenset(pair) for pair in zip(nodes, nodes[1:] + nodes[:1], strict=True)}


def write(tmp_path, **network):
    (path := tmp_path / "net.json").write_text(json.dumps(network))
    return path


@pytest.mark.parametrize("network", ["three-domains", "us-regions"])
def test_hamiltonian_gives_the_cycles_of_a_plan(network):
    found = halo_json("cycles", network, "--method", "hamiltonian")["cycles"]
    planned = halo_json("plan", network, "--demands", "random:1")["cycles"]
    assert {c["domain"]: links_of(c["nodes"]) for c in found} == {
        c["domain"]: links_of(c["nodes"]) for c in planned
    }


def test_one_domain_gets_one_cycle_through_all_nodes():
    (cycle,) = halo_json("cycles", "italian", "--domains", 1)["cycles"]
    assert len(set(cycle["nodes"])) == len(cycle["links"]) == 21


def test_a_missing_hamiltonian_cycle_is_placed_and_proven(tmp_path):
    assert "in the network (proven)" in halo("cycles", "njlata", status=1).stderr
    domains = {"A": ["a", "b", "c"], "B": ["x", "y"], "C": ["z"]}
    path = write(
        tmp_path, domains=domains, links=[list(k) for k in ("ab", "bc", "ca", "xy", "ax", "yz")]
    )
    error = halo("cycles", path, status=1).stderr
    assert "in domain 'B' (proven), the virtual topology (proven);" in error


def test_the_three_searches_agree_on_the_shortest_cycle_round_a_node():
    every, local, blind = (
        halo_json("cycles", "italian", "--method", method, "--around", 9)["cycles"]
        for method in ("enumerate", "lfca", "wdcs")
    )
    assert (len(every), len(every[0]["links"]), len(local[0]["links"])) == (15, 7, 7)
    assert max(cycle["efficiency"] for cycle in every) == pytest.approx(1.769, abs=0.001)
    assert blind
    assert all(links_of(c["nodes"]) in [links_of(e["nodes"]) for e in every] for c in local + blind)


def test_a_narrow_local_map_may_hold_no_cycle():
    ask = "cycles", "italian", "--method", "lfca", "--around", 14, "--level"
    assert "no cycles around 14" in halo(*ask, 1).stdout
    assert halo_json(*ask, 4, "--maps", 1)["cycles"]


def test_a_name_in_a_list_may_hold_a_comma(tmp_path):
    path = write(tmp_path, links=[["a, b", "a"], ["a", "c"], ["c", "a, b"]])
    told = halo("cycles", path, "--method", "enumerate", "--through", "c, a, b").stdout
    assert "1 cycle through c, a, b" in told


@pytest.mark.parametrize("method", ["ldccl", "loopback", "double-cover"])
def test_backups_lead_from_a_links_first_end_and_give_the_metrics(method):
    found = halo_json("cycles", "njlata", "--method", method, "--max-hops", 5)
    for link, backup in found["backups"].items():
        node, target = link.split("-")
        for step in backup:
            (node,) = set(step.split("-")) - {node}
        assert node == target
    hops = [len(backup) for backup in found["backups"].values()]
    used = {step for backup in found["backups"].values() for step in backup}
    figures = [found["metrics"][name] for name in ("P", "H", "Hmax", "B")]
    assert figures == [23, sum(hops) / 23, max(hops), len(used)]


def test_a_time_limit_gives_the_best_design_so_far_and_says_so():
    done = halo("cycles", "njlata", "--method", "ldccl", "--time-limit", 0, "--json")
    found = json.loads(done.stdout)
    assert "time limit" in done.stderr
    assert (found["timed_out"], found["optimal"], found["metrics"]["P"]) == (True, False, 23)


def test_a_bridge_rules_out_a_design_but_for_best_effort(tmp_path):
    path = write(tmp_path, links=[list(link) for link in ("ab", "bc", "ca", "cd")])
    ask = "cycles", path, "--method", "ldccl"
    assert "'c-d' is a bridge" in halo(*ask, status=1).stderr
    assert "Unprotected: c-d" in halo(*ask, "--best-effort", "--plot", tmp_path / "a.svg").stdout
    assert "unprotected" in (tmp_path / "a.svg").read_text()


def test_a_design_does_not_depend_on_hashing():
    ask = "cycles", "us-regions", "--method", "ldccl", "--max-hops", 6, "--best-effort", "--json"
    assert len({halo(*ask, env={"PYTHONHASHSEED": seed}).stdout for seed in "12"}) == 1


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--method ldcl", "did you mean 'ldccl'"),
        ("--method lfca --around Denvr", "did you mean 'Denver'"),
        ("--method wdcs", "needs either --around NODE or --through"),
        ("--method ldccl --around Denver", "--around does not go with --method ldccl"),
        ("--method ldccl --minimise hop", "did you mean 'hops'"),
        ("--method loopback --max-hops 0", "from 1 up"),
        ("--time-limit nan", "from 0 up"),
        ("--plot picture.gif", ".png, .pdf, .svg"),
    ],
)
def test_bad_input_is_explained(flags, words):
    assert words in halo("cycles", "us-regions", *flags.split(), status=2).stderr
