"""The options of optics are the same as flags, as keywords and as an experiment's keys."""

from pathlib import Path
from unittest.mock import Mock

import pytest
from typer.testing import CliRunner

import halo_sdn
from halo_sdn._options import options_from
from halo_sdn.apps.cli import drill, live
from halo_sdn.apps.cli.main import app
from halo_sdn.controller.errors import BadInput
from halo_sdn.controller.model.modulation import ModulationFormat
from halo_sdn.controller.model.network import Demand
from halo_sdn.controller.model.rates import Rates, with_rates
from halo_sdn.controller.planning.planner import Planner
from halo_sdn.controller.schemes.options import Options
from halo_sdn.emulation.experiments.experiment import load_experiment
from halo_sdn.emulation.experiments.runs import code_digest
from tests.support import halo, halo_json

FORMATS = (ModulationFormat("QPSK", 25, 2500),)
TYPED = {
    "conversion": "1,12",
    "reach": "3000",
    "grid": "flex",
    "gbps": "25-50",
    "formats": "formats.yaml",
    "guard": "0",
    "metric": "km",
    "assignment": "last-fit",
}
OPTIONS = Options(**TYPED | {"reach": 3000, "guard": 0, "formats": FORMATS})


class Planned(Exception):
    """Stops a command once it has handed its options and demands to the planner."""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("formats.yaml").write_text("- {name: QPSK, gbps_per_slot: 25, reach_km: 2500}")
    Path("demands.csv").write_text("source,target,gbps\n1,2,400\n3,4,\n")


@pytest.fixture
def handed(monkeypatch):
    """Call a function, and return the options and the demands that the planner is given."""

    def start(self, network, scheme, options):
        self.given = options

    def carry(self, demands, *_):
        raise Planned(self.given, list(demands))

    def handed(function, *arguments, **keywords):
        monkeypatch.setattr(Planner, "__init__", start)
        monkeypatch.setattr(Planner, "carry", carry)
        with pytest.raises(Planned) as stop:
            function(*arguments, **keywords)
        return stop.value.args

    return handed


def run(command):
    result = CliRunner().invoke(app, command.split(), catch_exceptions=False)
    assert result.exit_code == 0, result.output


def experiment(text):
    """The runs of an experiment that lies in another folder than the current one."""
    Path("study").mkdir(exist_ok=True)
    Path("study/grid.yaml").write_text(f"network: nsfnet\n{text}")
    return load_experiment(str(Path("study/grid.yaml").absolute())).runs


@pytest.mark.parametrize("command", ["plan", "compare"])
def test_the_flags_and_a_files_rates_reach_the_planner(handed, command):
    flags = " ".join(f"--{flag} {value}" for flag, value in TYPED.items())
    options, demands = handed(run, f"{command} nsfnet --demands demands.csv {flags}")
    assert (options, demands) == (OPTIONS, [Demand("1", "2", 1, 400), Demand("3", "4")])


def test_the_keywords_and_a_files_rates_reach_the_planner(handed):
    options, demands = handed(halo_sdn.plan, "nsfnet", "demands.csv", **TYPED)
    assert (options, demands) == (OPTIONS, [Demand("1", "2", 1, 400), Demand("3", "4")])


def test_the_defaults_are_the_same_everywhere(handed):
    assert handed(run, "plan nsfnet")[0] == options_from({}) == Options()


def test_a_plug_in_gets_an_absolute_path(handed):
    path = str(Path("mine.py").absolute())
    assert handed(run, "plan nsfnet --assignment mine.py:fit")[0].assignment == f"{path}:fit"
    assert options_from({"assignment": Path("mine.py")}).assignment == path


@pytest.mark.parametrize(
    ("keyword", "given", "value"),
    [
        ("conversion", ["B2", "A1"], "B2,A1"),
        ("conversion", (1, 12), "1,12"),
        ("conversion", {"B2", "A1", "C3"}, "A1,B2,C3"),
        ("conversion", [], "borders"),
        ("conversion", ["all"], "all,"),
        ("gbps", 100, "100"),
        ("gbps", 37.5, "37.5"),
        ("gbps", (25, 50), "25-50"),
        ("gbps", [25.0, 50.0], "25-50"),
        ("formats", Path("formats.yaml"), FORMATS),
        ("formats", [{"name": "QPSK", "gbps_per_slot": 25, "reach_km": 2500}], FORMATS),
        (
            "formats",
            [{"name": "A", "gbps_per_slot": 1, "reach_km": float("inf")}],
            (ModulationFormat("A", 1),),
        ),
    ],
)
def test_a_keyword_takes_pythons_own_values(keyword, given, value):
    assert options_from({keyword: given}) == Options(**{keyword: value})


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"conversion": [None]}, "a site of conversion must be a name"),
        ({"gbps": (25, 50, 75)}, "gbps is one rate, or a range"),
        ({"gbps": (50, 25)}, "runs backwards"),
        ({"gbps": (-5, 25)}, "each end of gbps must be a whole number"),
        ({"gbps": 0}, "must be above 0"),
        ({"formats": []}, "formats: no format is listed"),
        ({"formats": 5}, "formats: the formats must be a list"),
        ({"formats": [{"name": "A"}]}, "formats: 'A' has no gbps_per_slot"),
        ({"formats": "absent.yaml"}, "absent.yaml"),
        ({"grid": "flexi"}, "did you mean 'flex'"),
        ({"reach": 0}, "above 0"),
        ({"demands": [("1", "2", 1, 400)]}, 'has a rate; leave it out, or give grid="flex"'),
        ({"demands": [("1", "2", 1, 0)], "grid": "flex"}, "gbps must be above 0"),
        ({"demands": [("1",)], "grid": "flex"}, r"\(source, target, units, gbps\)"),
    ],
)
def test_a_bad_keyword_is_refused(keywords, message):
    with pytest.raises(BadInput, match=message):
        halo_sdn.plan("nsfnet", **keywords)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--gbps 50-25", "write 25-50"),
        ("--reach -1", "--reach must be"),
        ("--guard -1", "--guard must be"),
        ("--formats demands.csv", "demands.csv, line 1: the formats must be a list"),
    ],
)
def test_a_bad_flag_is_refused(flags, message):
    assert message in halo("plan", "nsfnet", *flags.split(), status=2).stderr


def test_a_tuple_may_have_a_rate(handed):
    given = [("1", "2", 1, 400), ("1", "3", 1, None), ("1", "4")]
    _, demands = handed(halo_sdn.plan, "nsfnet", given, grid="flex")
    assert [demand.gbps for demand in demands] == [400, None, None]


def test_an_experiment_has_the_same_keys():
    (only,) = experiment("".join(f"{key}: {value}\n" for key, value in TYPED.items()))
    assert (only.options, only.plugins) == (OPTIONS, ())


def test_an_experiment_sweeps_sites_and_rates():
    runs = experiment('conversion: [all, "1,2", [3, 4]]\ngbps: [100, 25-50]')
    assert [(each.options.conversion, each.options.gbps) for each in runs] == [
        (sites, gbps) for sites in ("all", "1,2", "3,4") for gbps in ("100", "25-50")
    ]


@pytest.mark.parametrize(
    ("key", "name", "text"),
    [
        ("formats", "own.yaml", "- {name: A, gbps_per_slot: 1}"),
        ("assignment", "own.py", "def fit(*given):\n    return 1"),
    ],
)
def test_a_file_is_found_beside_the_experiment_and_counts_by_its_content(key, name, text):
    Path("study").mkdir()
    keys = set()
    for content in (text, text.replace("1", "2")):
        Path("study", name).write_text(content)
        code_digest.cache_clear()
        keys.add(experiment(f"{key}: {name}")[0].key)
    assert len(keys) == 2


def test_a_sweep_reads_a_traces_rates_for_the_flexible_grid_only():
    runs = experiment("trace: demands.csv\ngrid: [fixed, flex]")
    assert [each.traffic.trace[0].demand.gbps for each in runs] == [None, 400]


def test_compare_leaves_out_grooming_on_a_flexible_grid():
    Path("ring.csv").write_text("source,target,km\nA,B,10\nB,C,10\nC,A,10\n")
    rows = halo_json("compare", "ring.csv", "--grid", "flex")
    assert len(rows) == 10 and not any(row["groomed"] or row["error"] for row in rows)


def test_compare_refuses_once_what_no_scheme_could_use():
    done = halo("compare", "nsfnet", "--grid", "flex", "--routing", "absent.py", status=2)
    assert done.stderr.count("absent.py") == 1


def test_connect_sends_its_rate(monkeypatch):
    operator = Mock(**{"connect.return_value": ("1", ("10.0.0.1", "10.0.0.2"))})
    monkeypatch.setattr(live, "operator_in", lambda folder: operator)
    monkeypatch.setattr("halo_sdn._lab.Operator", lambda folder: operator)
    run("connect A1 B1")
    run("connect A1 B1 --gbps 37.5")
    halo_sdn.Lab("lab").connect("A1", "B1", gbps=400)
    assert [call.args[0].gbps for call in operator.connect.call_args_list] == [None, 37.5, 400]
    assert "--gbps must be above 0" in halo("connect", "A1", "B1", "--gbps", 0, status=2).stderr


def test_a_drill_has_the_rates_of_a_plan(monkeypatch):
    def connect(operator, demands):
        raise Planned(demands)

    monkeypatch.setattr("halo_sdn.emulation.testbed.require_testbed", Mock())
    for step in ("require_idle", "up", "down"):
        monkeypatch.setattr(f"halo_sdn.apps.deployment.lifecycle.{step}", Mock())
    monkeypatch.setattr(drill, "_connect", connect)
    with pytest.raises(Planned) as stop:
        run("drill nsfnet --dir lab --demands demands.csv --grid flex --gbps 25-50 --seed 3")
    listed = [Demand("1", "2", 1, 400), Demand("3", "4")]
    assert stop.value.args[0] == list(with_rates(listed, Rates(25, 50), 3))
