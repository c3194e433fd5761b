import subprocess
import sys

import networkx
import pytest

import halo_sdn
from tests.support import halo_json


def python(*arguments, **options):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)


def test_every_promised_name_is_there():
    assert all(getattr(halo_sdn, name).__name__ == name for name in halo_sdn.__all__)


def test_plan_and_simulate_give_what_the_commands_print():
    flags = "--scheme", "spavt", "--max-switch-us", 5000, "--seed", 2, "--by-length"
    options = {"max_switch_us": 5000, "seed": 2, "by_length": True}
    printed = halo_json("plan", "three-domains", "--demands", "random:50", *flags)
    assert halo_sdn.plan("three-domains", "random:50", "spavt", **options) == printed
    with pytest.warns(UserWarning, match="links with no length"):
        simulated = halo_sdn.simulate(halo_sdn.load("three-domains"), 50, "spavt", **options)
    assert simulated["blocked"] == len(printed["blocked"]) > 0


def test_bad_input_is_named():
    with pytest.raises(halo_sdn.BadInput, match="did you mean 'max_hops'"):
        halo_sdn.plan("cost239", maxhops=4)
    with pytest.raises(halo_sdn.BadInput, match="did you mean 'Paris'"):
        halo_sdn.plan("cost239", [("London", "Pariss")])
    with pytest.raises(halo_sdn.BadInput, match="reserve"):
        halo_sdn.plan("cost239", reserve="all")
    with pytest.raises(halo_sdn.BadInput, match="write_graphml"):
        halo_sdn.plan(networkx.cycle_graph(4))


@pytest.mark.parametrize(
    ("mistake", "remedy"),
    [
        ({"demands": ("A1", "B1")}, "a demand is"),
        ({"demands": [("A1",)]}, "a demand is"),
        ({"demands": [("A1", "B1", 1.5)]}, "units must be a whole number"),
        ({"scheme": halo_sdn.Scheme}, "FILE.py that defines it"),
        ({"wavelengths": 4}, "give it to halo_sdn.load"),
    ],
)
def test_a_likely_mistake_gets_its_remedy(mistake, remedy):
    with pytest.raises(halo_sdn.BadInput, match=remedy):
        halo_sdn.plan("three-domains", **mistake)


def test_a_count_may_be_written_with_an_exponent():
    assert halo_sdn.simulate("three-domains", 1e1)["requests"] == 10


def test_a_name_that_only_looks_right_is_explained(tmp_path):
    (file := tmp_path / "pair.yaml").write_text("links: [[Malm\xf6, Oslo]]", "utf-8")
    with pytest.raises(halo_sdn.BadInput, match="accents are encoded otherwise"):
        halo_sdn.plan(file, [("Malmo\u0308", "Oslo")])
