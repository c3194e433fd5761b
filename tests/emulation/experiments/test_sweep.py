"""Sweeps give the same rows wherever they run, and lose nothing that was done."""

import csv
import os
import socket
import subprocess
import sys
from contextlib import ExitStack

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
from halo_sdn.emulation.experiments.figures import FIGURES, SeedGroup
from halo_sdn.emulation.experiments.folder import ResultsFolder
from halo_sdn.emulation.experiments.sweep import sweep
from halo_sdn.emulation.simulator.run import simulate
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
    assert FIGURES.keys() <= row.keys()


def test_a_plot_has_the_mean_over_seeds_with_its_interval(expected):
    (panel,) = charts("title", expected.groups)["blocking"].panels
    values = [row["blocking"] for row in expected.rows[3:6]]
    mean = sum(values) / 3
    error = (sum((value - mean) ** 2 for value in values) / 2 / 3) ** 0.5
    assert panel.series["mhcp"][8][::2] == pytest.approx((mean, mean + 4.3027 * error))
    assert (panel.x_label, list(panel.series)) == ("Load (Erlang)", ["mhcp", "green"])


def test_seeds_that_block_nothing_still_leave_room_for_some_blocking():
    group = SeedGroup({}, [{"requests": 1000, "blocking": 0.0}] * 3)
    assert group.estimate("blocking") == pytest.approx((0, 0, 3.8415 / 3003.8415), abs=1e-7)


@pytest.mark.parametrize("workers", [1, 2])
def test_local_workers_give_the_same_rows_and_listen_on_loopback(tmp_path, expected, workers):
    addresses = set()

    def look():
        family = [] if addresses else [psutil.Process(), *psutil.Process().children(recursive=True)]
        sockets = (socket for process in family for socket in process.net_connections())
        addresses.update(s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN)

    assert swept(tmp_path, step=look, workers=workers).rows == expected.rows
    assert addresses == {"127.0.0.1"}


def test_a_separate_scheduler_gives_the_same_rows_with_a_worker_killed(tmp_path, expected):
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with ExitStack() as stack:
        cluster = LocalCluster(0, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=quiet)
        address, workers, done = stack.enter_context(cluster).scheduler_address, [], []
        for seed in "12":
            flags = ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
            flags += ["--dashboard-address", "127.0.0.1:0"]
            command = [sys.executable, "-m", "distributed.cli.dask_worker", address, *flags]
            environment = os.environ | {"PYTHONHASHSEED": seed}
            worker = subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL)
            workers.append(stack.enter_context(worker))
            stack.callback(worker.kill)
        with Client(address) as client:
            client.wait_for_workers(2, timeout=120)

        def kill_one_half_way():
            done.append(True)
            if len(done) == 4:
                workers[0].kill()

        assert swept(tmp_path, step=kill_one_half_way, scheduler=address).rows == expected.rows
        assert workers[0].wait(10) == -9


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
