"""Experiments' files, and generated networks."""

import networkx
import pytest
from typer.main import get_command

from halo_sdn.apps.cli.main import app
from halo_sdn.controller.domain.topology import split
from halo_sdn.controller.errors import BadInput
from halo_sdn.emulation.experiments.experiment import bundled, load_experiment
from halo_sdn.emulation.experiments.generated import generate
from halo_sdn.emulation.experiments.settings import SETTING_TYPES


@pytest.fixture
def read(tmp_path):
    def read(text):
        (path := tmp_path / "grid.yaml").write_text(text)
        return load_experiment(str(path))

    return read


def test_the_keys_are_the_flags_of_simulate():
    flags = {p.name.replace("_", "-") for p in get_command(app).commands["simulate"].params}
    assert flags - {"as-json", "list-blocked"} == SETTING_TYPES.keys()


def test_each_list_is_an_axis_and_a_scheme_has_its_own_settings(read):
    runs = read("""
        networks: [njlata, {network: three-domains, wavelengths: 2}]
        wavelengths: 8
        schemes: [msp, msp, {scheme: mhcp, reserve: [cycles, exact], k: 5}]
        options: {k: 2, detect_us: 30}
        loads: [null, 1.5]
        seeds: 3
    """).runs
    assert len({run.key for run in runs}) == len(runs) == 2 * 3 * 2 * 3
    assert {(run.network.name, run.network.wavelengths) for run in runs} == {
        ("njlata", 8),
        ("three-domains", 2),
    }
    assert {(run.scheme, run.options.reserve, run.options.k) for run in runs} == {
        ("msp", "cycles", 2),
        ("mhcp", "cycles", 5),
        ("mhcp", "exact", 5),
    }
    assert {run.options.timing.detect for run in runs} == {30}
    assert [(run.traffic.load, run.options.seed) for run in runs[2:4]] == [(None, 3), (1.5, 1)]


def test_files_are_found_beside_the_experiment_and_their_contents_decide_the_key(read, tmp_path):
    keys, files = set(), {"net.csv": "a,b\nb,c\n", "m.csv": "a,b,1\n", "w.yaml": "amplifier: 3"}
    for change in ({}, {}, {"net.csv": "a,b\na,c\n"}, {"m.csv": "a,b,2\n"}, {"w.yaml": "Ea: 4"}):
        for name, text in (files | change).items():
            (tmp_path / name).write_text(text)
        keys.add(read("network: net.csv\nmatrix: m.csv\nwattages: w.yaml").runs[0].key)
    assert len(keys) == 4


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("shemes: [mhcp]", "line 2: unknown key 'shemes'; did you mean 'schemes'"),
        ("options:\n  max-hop: 4", "line 3: unknown key 'max-hop'; did you mean 'max-hops'"),
        ("schemes:\n- msp\n- {scheme: mhcp, reserv: exact}", "line 4: .*did you mean 'reserve'"),
        ("schemes: [mhcp, spavvt]", "did you mean 'spavt'"),
        ("schemes: [{reserve: exact}]", "line 2: say which scheme"),
        ("reserve: exakt", "line 2: .*did you mean 'exact'"),
        ("plots: [blokking]", "line 2: .*did you mean 'blocking'"),
        ("loads: [1, lots]", "line 2: load must be a number"),
        ("loads: [1, -1]", "load must be from"),
        ("loads: []", "line 2: the list of loads is empty"),
        ("load: 1\nloads: [2]", "line 3: load is set twice"),
        ("flat: maybe", "true or false"),
        ("updates: often", "change, threshold"),
        ("inter-domain: 0.5", "njlata has none"),
        ("x: load", "does not set"),
        ("version: 2", "upgrade"),
        ("seeds: 90000\nk: [1, 2]", "too many runs"),
    ],
)
def test_a_slip_is_named_before_anything_runs(read, text, complaint):
    with pytest.raises(BadInput, match=f"grid.yaml.*{complaint}"):
        read(f"network: njlata\n{text}")


@pytest.mark.parametrize("name", bundled())
def test_bundled_experiments_are_sound(name):
    assert len(load_experiment(name).runs) > 10


@pytest.mark.parametrize("seed", range(5))
def test_a_generated_network_has_its_size_and_no_weak_point(seed):
    network = generate(f"generated:nodes=20/links=31/seed={seed}")
    graph = networkx.Graph(link.ends for link in network.links)
    assert (len(graph), len(graph.edges)) == (20, 31)
    assert networkx.is_biconnected(graph) and networkx.is_planar(graph)
    assert network.links != generate("generated:nodes=20/links=31/seed=9").links


def test_the_green_papers_network_has_its_published_size():
    network = load_experiment("green").runs[0].network
    parts = split(network)
    assert sorted(len(part.borders()) for part in parts) == [4, 5, 5, 5, 5]
    assert (sum(len(part.links) for part in parts), len(network.links)) == (75, 75 + 12)


def test_two_spellings_of_a_header_key_get_a_warning(tmp_path):
    (file := tmp_path / "grid.yaml").write_text("network: njlata\nName: first\nname: second\n")
    warnings = []
    assert load_experiment(str(file), warn=warnings.append).name == "second"
    assert warnings == [f"{file}: 'Name' and 'name' are the same key; only the last is read"]
