"""Sweeps give the same rows wherever they run, and lose nothing that was done."""

import csv
import os
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager

import psutil
import pytest
from distributed import Client, LocalCluster

from halo_sdn.controller.errors import Unreachable
from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.schemes.options import Options
from halo_sdn.emulation.experiments import runs
from halo_sdn.emulation.experiments.charts import charts
from halo_sdn.emulation.experiments.cluster import Cluster
from halo_sdn.emulation.experiments.experiment import load_experiment
from halo_sdn.emulation.experiments.figures import FIGURES, summary
from halo_sdn.emulation.experiments.folder import ResultsFolder
from halo_sdn.emulation.experiments.sweep import sweep
from halo_sdn.emulation.simulator.run import simulate
from halo_sdn.emulation.simulator.samples import REGENERATORS
from halo_sdn.emulation.simulator.traffic import Traffic

GRID = """
network: three-domains
wavelengths: 4
schemes: [mhcp, green]
loads: [4, 8]
seeds: 3
requests: 200
survival: yes
"""


def swept(folder, text=GRID, step=lambda: None, **where):
    folder.mkdir(exist_ok=True)
    (path := folder / "grid.yaml").write_text(text)
    with Cluster(**where or {"workers": 0}) as cluster:
        return sweep(load_experiment(str(path)), ResultsFolder(folder), cluster, step)


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    return swept(tmp_path_factory.mktemp("here"))


def test_a_row_is_what_simulate_gives(expected):
    network, row = load_network("three-domains", wavelengths=4), expected.rows[4]
    alone = simulate(network, "mhcp", Options(seed=2), Traffic(200, 8))
    assert (row["scheme"], row["load"], row["seed"]) == ("mhcp", 8, 2)
    assert alone.row().items() <= row.items()
    of_optics = {*REGENERATORS, "gbps_carried", "fragmentation", "bandwidth_blocking"}
    assert FIGURES.keys() - row.keys() == of_optics


@pytest.mark.parametrize(
    ("grids", "label"),
    [("fixed", "channels"), ("flex", "slots"), ("[fixed, flex]", "channels or slots")],
)
def test_a_plot_counts_slots_on_a_flexible_grid(tmp_path, grids, label):
    done = swept(tmp_path, text=f"{{network: nsfnet, scheme: none, requests: 5, grid: {grids}}}")
    (panel,) = charts("", done.groups, figures=["working"])["working"].panels
    assert panel.y_label == f"Working {label}"


def test_a_plot_has_the_mean_over_seeds_with_its_interval(expected):
    panel, _ = charts("title", expected.groups)["redundancy"].panels
    values = [row["redundancy"] for row in expected.rows[3:6]]
    mean = sum(values) / 3
    error = (sum((value - mean) ** 2 for value in values) / 2 / 3) ** 0.5
    assert panel.series["mhcp"][8][::2] == pytest.approx((mean, mean + 4.3027 * error))
    assert panel.x_label == "Load (Erlang)"


def test_a_resumed_sweep_has_the_same_intervals(tmp_path):
    text = "network: three-domains\nwavelengths: 4\nload: 8\nseeds: 2\nrequests: 100"
    first, again = swept(tmp_path, text), swept(tmp_path, text)
    assert again.resumed == 2
    assert summary(again.groups) == summary(first.groups)


def test_counts_of_blocked_requests_have_the_interval_of_blocking(expected):
    for group in expected.groups:
        share = group.estimate("blocking")
        assert group.estimate("blocked") == pytest.approx([200 * end for end in share])
        assert group.estimate("blocked_labels").high > 3 / 3  # None in 3 seeds: the rule of three.
        assert 0 <= share.low <= share.mean < share.high <= 1


def test_more_seeds_of_one_trace_do_not_narrow_its_interval(tmp_path):
    (tmp_path / "trace.csv").write_text("source,target,count\nA1,A2,30\n")
    text = "network: three-domains\nwavelengths: 4\nscheme: none\ntrace: trace.csv\nseeds: "
    one, five = (swept(tmp_path, text + seeds).groups[0].estimate("blocking") for seeds in "15")
    assert one == five and one.low < one.mean < one.high


def test_groomed_circuits_are_set_apart_unless_each_fills_a_wavelength(tmp_path, expected):
    sizes = {row["scheme"]: (row["groomed"], row["request_wavelengths"]) for row in expected.rows}
    assert sizes == {"mhcp": (False, 1), "green": (True, pytest.approx(1 / 12, abs=1e-6))}
    whole, groomed = charts("", expected.groups)["blocking"].panels
    assert (list(whole.series), list(groomed.series)) == (["mhcp"], ["green"])
    assert "whole wavelength" in whole.title and "8.3% of a wavelength" in groomed.title

    text = "network: three-domains\nschemes: [none, {scheme: mdg, units: 12}]\nrequests: 9"
    assert len(charts("", swept(tmp_path, text).groups)["blocking"].panels) == 1


def test_a_series_of_default_settings_has_a_name(tmp_path):
    done = swept(tmp_path, "network: three-domains\nrequests: 5\nreserve: [~, exact]")
    (panel,) = charts("", done.groups)["blocking"].panels
    assert list(panel.series) == ["default", "reserve exact"]


def test_a_chart_says_what_it_shows(expected):
    drawn = charts("Study", expected.groups)
    assert drawn["blocking"].title == "Study\nBlocking against load: 4 wavelengths, 200 requests"
    logarithmic = [figure for figure, chart in drawn.items() if chart.panels[0].logarithmic]
    assert logarithmic == ["blocking"]


@pytest.mark.parametrize("workers", [1, 2])
def test_local_workers_give_the_same_rows_and_listen_on_loopback(tmp_path, expected, workers):
    addresses = set()

    def look():
        family = [] if addresses else [psutil.Process(), *psutil.Process().children(recursive=True)]
        sockets = (socket for process in family for socket in process.net_connections())
        addresses.update(s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN)

    assert swept(tmp_path, step=look, workers=workers).rows == expected.rows
    assert addresses == {"127.0.0.1"}


@contextmanager
def separate_scheduler(hash_seeds):
    """A scheduler's address, and a worker for each seed, which nothing restarts if it dies."""
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with ExitStack() as stack:
        cluster = LocalCluster(0, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=quiet)
        address, workers = stack.enter_context(cluster).scheduler_address, []
        for seed in hash_seeds:
            flags = ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
            flags += ["--dashboard-address", "127.0.0.1:0"]
            command = [sys.executable, "-m", "distributed.cli.dask_worker", address, *flags]
            environment = os.environ | {"PYTHONHASHSEED": seed}
            worker = subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL)
            workers.append(stack.enter_context(worker))
            stack.callback(worker.kill)
        with Client(address) as client:
            client.wait_for_workers(len(workers), timeout=120)
        yield address, workers


def test_a_separate_scheduler_gives_the_same_rows_with_a_worker_killed(tmp_path, expected):
    done = []
    with separate_scheduler("12") as (address, workers):

        def kill_one_half_way():
            done.append(True)
            if len(done) == 4:
                workers[0].kill()

        assert swept(tmp_path, step=kill_one_half_way, scheduler=address).rows == expected.rows
        assert workers[0].wait(10) == -9


#: Ends its process under seed 1. Under seed 2 it does so only the first few times.
DEADLY = """
import os
from pathlib import Path
from halo_sdn import Scheme

class Deadly(Scheme):
    def protect(self, path):
        deaths = Path(__file__).with_name("deaths")
        if self.options.seed == 2 and len(deaths.read_text()) < {chance_deaths}:
            deaths.write_text(deaths.read_text() + "x")
            os._exit(1)
        if self.options.seed == 1:
            os._exit(0)
        return [self.detour(stretch) for stretch in self.protectable(path)]
"""


def deadly_grid(folder, chance_deaths):
    (folder / "deaths").touch()
    (folder / "deadly.py").write_text(DEADLY.format(chance_deaths=chance_deaths))
    return "network: cost239\nscheme: deadly.py\nrequests: 5\nseeds: 6"


def test_a_run_that_kills_its_worker_fails_alone(tmp_path):
    done = swept(tmp_path, deadly_grid(tmp_path, chance_deaths=1), workers=1)
    assert [row["seed"] for row in done.failed] == [1]
    assert "does a plug-in end the process" in done.failed[0]["error"]
    assert (tmp_path / "deaths").read_text() == "x"
    assert len(ResultsFolder(tmp_path).finished()) == 5


def test_it_says_when_a_scheduler_has_lost_its_last_worker(tmp_path, monkeypatch):
    monkeypatch.setattr("halo_sdn.emulation.experiments.cluster._QUIET_SECONDS", 0.1)

    def stop(warning):
        raise InterruptedError(warning)

    with (
        separate_scheduler("1") as (address, _),
        pytest.raises(InterruptedError, match="no worker"),
    ):
        swept(tmp_path, deadly_grid(tmp_path, chance_deaths=0), scheduler=address, warn=stop)


def test_it_says_when_no_scheduler_answers(tmp_path, monkeypatch):
    monkeypatch.setattr("halo_sdn.emulation.experiments.cluster._CONNECT_SECONDS", 0.5)
    with socket.socket() as closed, pytest.raises(Unreachable, match="no Dask scheduler answers"):
        closed.bind(("127.0.0.1", 0))
        swept(tmp_path, scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}")


def test_it_resumes_after_an_interruption(tmp_path, expected):
    steps = iter(range(4))
    with pytest.raises(KeyboardInterrupt):
        swept(tmp_path, step=lambda: next(steps, None) is None and interrupt())
    with (tmp_path / "runs.jsonl").open("a") as journal:
        journal.write('\n{"version": 1, "key": "cut sh')
    again = swept(tmp_path)
    assert (again.resumed, again.rows) == (5, expected.rows)
    assert swept(tmp_path).resumed == 12


def interrupt():
    raise KeyboardInterrupt


def test_a_changed_experiment_or_code_reuses_only_what_is_the_same(tmp_path, monkeypatch):
    small = "network: three-domains\nrequests: 20\n"
    swept(tmp_path, small + "seeds: 2")
    assert swept(tmp_path, small + "seeds: 3").resumed == 2
    changed = swept(tmp_path, small + "seeds: 3\nwavelengths: 2")
    assert (changed.resumed, len(changed.rows)) == (0, 3)
    monkeypatch.setattr(runs, "code_digest", lambda _: "edited")
    assert swept(tmp_path, small + "seeds: 3").resumed == 0


def test_a_failed_run_loses_no_other_and_is_tried_again(tmp_path):
    text = "network: three-domains\nscheme: green\nrequests: 20\nunits: [13, 1]"
    done = swept(tmp_path, text)
    assert [row["units"] for row in done.failed] == [13]
    assert done.rows[1]["blocked"] == 0 and done.rows[0].keys() == done.rows[1].keys()
    assert swept(tmp_path, text).resumed == 1


def test_names_cannot_become_formulas(tmp_path):
    names = ["=1+1", "+1", "-a", "@SUM(A1)", " =1", "\t=1", "\r=1", "a;=1", "a\t@b"]
    ResultsFolder(tmp_path).write_table(
        "t.csv", [{"name": name, "number": -1} for name in [*names, "a-b"]]
    )
    for delimiter in ",;\t":
        with (tmp_path / "t.csv").open(newline="") as file:
            cells = [cell for row in csv.reader(file, delimiter=delimiter) for cell in row]
        assert not [c for c in cells if c != "-1" and c.lstrip().startswith(tuple("=+-@"))]
    assert (tmp_path / "t.csv").read_text().endswith("a-b,-1\n")
