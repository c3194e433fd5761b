"""`halo noise`, as a user meets it."""

import json
import re
import sys
from importlib.resources import files
from itertools import pairwise

import pytest

from halo_sdn.apps.cli.main import main
from halo_sdn.controller.formats.load import load_network
from tests.controller.formats.workbooks import xlsx
from tests.support import halo, halo_json, needs_gnpy

LINE = "links: [[A, B, 80], [B, C, 400]]"
RAMAN = "raman_edfa_example_network.json"


@pytest.fixture
def saved(tmp_path):
    def save(content, name="net.json", encoding="utf-8"):
        text = content if isinstance(content, str) else json.dumps(content, indent=1)
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return save


@pytest.fixture
def library():
    return json.loads((files("gnpy") / "example-data/eqpt_config.json").read_bytes())


def fibre(km, loss=0.2, variety="SSMF"):
    params = {"length": km, "length_units": "km", "loss_coef": loss}
    return {"type": "Fiber", "type_variety": variety, "params": params}


def topology(*chains):
    """A GNPy topology with no transceivers. Each chain is a ROADM's uid, elements, and a uid."""
    elements, connections = {}, []
    for number, (source, *between, target) in enumerate(chains):
        inner = {f"{number}.{n}": element for n, element in enumerate(between)}
        elements |= {source: {"type": "Roadm"}, target: {"type": "Roadm"}, **inner}
        connections += pairwise([source, *inner, target])
    return {
        "elements": [{"uid": uid, **element} for uid, element in elements.items()],
        "connections": [{"from_node": a, "to_node": b} for a, b in connections],
    }


def figures(*arguments):
    return {link["id"]: link["gsnr_db"] for link in halo_json("noise", *arguments)["links"]}


def refusal(*arguments):
    done = halo("noise", *arguments, status=2)
    (line,) = [x for x in done.stderr.splitlines() if not re.search("^warning: |: read as ", x)]
    assert not done.stdout
    return line


@pytest.mark.parametrize(
    ("version", "cause"), [((3, 11), "is not installed"), ((3, 13), "does not run on Python 3.13")]
)
def test_without_gnpy_one_line_gives_the_remedy(monkeypatch, capsys, version, cause):
    monkeypatch.setattr("halo_sdn.emulation.noise.calls.find_spec", lambda name: None)
    monkeypatch.setattr(
        "halo_sdn.emulation.noise.calls.sys", type("", (), {"version_info": version})
    )
    monkeypatch.setattr(sys, "argv", ["halo", "noise", "nsfnet"])
    with pytest.raises(SystemExit, match="2"):
        main()
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert "pip install 'halo-sdn[noise]'" in line


@needs_gnpy
class TestAnyNetwork:
    def test_it_writes_what_import_does_with_the_figures_added(self, saved, tmp_path):
        arguments = saved(LINE, "net.yaml"), "--domains", 2, "--wavelengths", 4
        done = halo("noise", *arguments, "-o", tmp_path / "out.json")
        assert "32 GHz; add 4.08 dB for 0.1 nm" in done.stderr
        written = json.loads((tmp_path / "out.json").read_text())
        printed = saved(halo("noise", *arguments).stdout, "printed.yaml")
        assert load_network(printed).full_form() == written
        short, long = (link.pop("gsnr_db") for link in written["links"])
        assert short > long
        assert written == halo_json("import", *arguments)

    def test_any_length_on_earth_works(self, saved):
        found = figures(saved("links: [[A, B, 0], [B, C, 0.001], [C, D, 40000]]", "net.yaml"))
        assert found["A-B"] == found["B-C"] > 20
        assert found["C-D"] < 0

    @pytest.mark.parametrize(("km", "cause"), [("", "no length"), (", 8e7", "round the Earth")])
    def test_a_link_without_a_likely_length_is_named(self, saved, km, cause):
        line = refusal(saved(f"links: [[A, B, 80], [B, C{km}]]", "net.yaml"))
        assert cause in line
        assert "B-C" in line

    def test_it_reads_a_pipe(self):
        text = json.dumps(topology(("A", fibre(80, loss=0.3), "B")))
        piped = halo_json("noise", "/dev/stdin", input=text)["links"][0]["gsnr_db"]
        assert piped < halo_json("noise", "/dev/stdin", input=LINE)["links"][0]["gsnr_db"] - 1


@needs_gnpy
class TestGnpyTopology:
    def test_parallel_links_each_get_their_worse_direction(self, saved):
        good, bad, long = fibre(80), fibre(80, loss=0.3), fibre(300)
        alone = [figures(saved(topology(("A", x, "B"))))["A-B"] for x in (long, good, bad)]
        chains = [("A", long, "B"), ("A", good, "B"), ("A", good, "B")]
        chains += [("B", good, "A"), ("B", bad, "A"), ("B", long, "A"), ("A", good, "A")]
        assert len(set(alone)) == 3
        assert figures(saved(topology(*chains))) == dict(
            zip(("A-B", "A-B#2", "A-B#3"), alone, strict=True)
        )

    def test_the_yang_form_gives_the_same(self, saved):
        from gnpy.tools.convert_legacy_yang import legacy_to_yang

        older = topology(("A", fibre(80.5, loss=0.25), "B"))
        assert figures(saved(legacy_to_yang(older))) == figures(saved(older))

    def test_a_workbooks_parallel_links_keep_their_fibres(self, saved, tmp_path):
        sites = [["A", "ROADM"], ["B", "ROADM"], ["x", "ILA"], ["y", "ILA"]]
        spans = [["A", "x", 80, 0.3], ["y", "A", 80, 0.2], ["y", "B", 80, 0.2], ["x", "B", 80, 0.3]]
        above = [["Sites and spans"], [], []]
        titles = ["Node A", "Node Z", "Distance (km)", "lineic att"]
        nodes = [*above, [], ["City", "Type"], *sites]
        links = [*above, [None, None, "east"], titles, *spans]
        (tmp_path / "net.xlsx").write_bytes(xlsx(Nodes=nodes, Links=links))
        found = figures(tmp_path / "net.xlsx")
        assert found["A-B"] < found["A-B#2"] - 1

    def test_roadms_need_no_fibre_between_them(self, saved):
        found = figures(saved(topology(("A", "B"), ("B", {"type": "Fused"}, "C"))))
        assert 20 < found["A-B"] < found["B-C"] == 100

    def test_raman_pumps_give_their_gain(self, saved):
        example = json.loads((files("gnpy") / f"example-data/{RAMAN}").read_bytes())
        (pumped,) = (x for x in example["elements"] if x["type"] == "RamanFiber")
        del pumped["uid"]
        plain = fibre(pumped["params"]["length"])
        booster = {"type": "Edfa", "operational": {"delta_p": -2}}
        found = figures(saved(topology(("A", booster, pumped, "B"), ("B", booster, plain, "C"))))
        assert found["A-B"] > found["B-C"]

    def test_an_unknown_type_asks_for_the_equipment(self, saved):
        line = refusal(saved(topology(("A", fibre(80, variety="G.654"), "B"))))
        assert "'G.654'" in line
        assert "--equipment" in line

    def test_an_element_that_gnpy_rejects_is_placed(self, saved):
        line = refusal(saved(topology(("A", fibre(80, loss="low"), "B"))))
        assert "from 'A' to 'B'" in line


@needs_gnpy
class TestEquipment:
    def test_it_changes_the_figures_and_the_bandwidth(self, saved, library):
        library["SI"][0] |= {"baud_rate": 64e9, "spacing": 75e9}
        network, equipment = saved(LINE, "net.yaml"), saved(library, "eqpt.json")
        assert "64 GHz; add 7.09" in halo("noise", network, "--equipment", equipment).stderr
        assert figures(network, "--equipment", equipment)["A-B"] < figures(network)["A-B"]

    @pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
    def test_it_may_be_in_the_yang_form_and_any_unicode(self, saved, library, encoding):
        from gnpy.tools.convert_legacy_yang import legacy_to_yang

        network = saved(LINE, "net.yaml")
        equipment = saved(legacy_to_yang(library), "eqpt.json", encoding)
        assert figures(network, "--equipment", equipment) == figures(network)

    def test_the_order_of_keys_and_the_form_of_numbers_do_not_count(self, saved, library):
        text = json.dumps(json.loads(json.dumps(library), parse_int=float), sort_keys=True)
        network = saved(LINE, "net.yaml")
        assert figures(network, "--equipment", saved(text, "eqpt.json")) == figures(network)

    def test_gnpys_warnings_are_summed_up(self, saved, library):
        library["SI"][0]["power_dbm"] = 30
        done = halo("noise", "nsfnet", "--equipment", saved(library, "eqpt.json"), "--json")
        assert done.stderr.count("warning:") == done.stderr.count("beyond all available") == 1

    def test_an_amplifier_without_a_name_is_refused(self, saved, library):
        del library["Edfa"][-1]["type_variety"]
        line = refusal("nsfnet", "--equipment", saved(library, "eqpt.json"))
        assert re.search(r"eqpt.json, line \d+: an amplifier has no type_variety", line)

    def test_an_amplifiers_own_file_is_sought_beside_it(self, saved, library):
        library["Edfa"][0]["advanced_config_from_json"] = "mine.json"
        arguments = saved(LINE, "net.yaml"), "--equipment", saved(library, "eqpt.json")
        assert "needs the file 'mine.json'" in refusal(*arguments)
        config = files("gnpy") / "example-data/std_medium_gain_advanced_config.json"
        saved(config.read_text(encoding="utf-8"), "mine.json")
        halo("noise", *arguments)

    @pytest.mark.parametrize(
        ("text", "cause"),
        [('{\n"Edfa": [,]}', "line 2: broken JSON"), ("[]", "mapping"), ("{}", "no Edfa, Fiber")],
    )
    def test_what_is_no_library_gets_one_line(self, saved, text, cause):
        assert cause in refusal("nsfnet", "--equipment", saved(text, "eqpt.json"))

    @pytest.mark.parametrize(
        ("section", "key", "value", "cause"),
        [
            ("SI", "baud_rat", 1, "baud_rat"),
            ("SI", "baud_rate", "fast", "fast"),
            ("SI", "spacing", 0, "GNPy"),
            ("Roadm", "type_variety", "mine", "Roadm"),
        ],
    )
    def test_a_faulty_library_gets_one_line(self, saved, library, section, key, value, cause):
        library[section][0][key] = value
        line = refusal("nsfnet", "--equipment", saved(library, "eqpt.json"))
        assert cause in line
        assert "eqpt.json" in line
