"""All that needs no testbed runs without what Windows lacks, and the rest says what it needs."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from halo_sdn.apps.cli.main import PANELS, main
from tests.support import HAS_GNPY, ROOT

#: Its names fit no one legacy code page.
NETWORK = """
wavelengths: 4
domains: {Süd: [Zürich, Łódź, 東京], Nord: [a, b, c]}
links: [[Zürich, Łódź], [Łódź, 東京], [東京, Zürich], [a, b], [b, c], [c, a], [a, Łódź], [b, 東京]]
"""
SWEEP = "{version: 1, name: Łódź, networks: [net.yaml], schemes: [mhcp], requests: [5], seeds: 2}"

#: Each writes its standard output to the file of its position, so 3.out is a saved plan.
OFFLINE = (
    "--help",
    "--version",
    "info net.yaml",
    "plan net.yaml --demands random:4 --json",
    "plan net.yaml --demands random:4 --scheme pcycle --rules rules --html page.html",
    "import net.yaml -o copy.yaml",
    "export net.yaml -o net.graphml",
    "cycles net.yaml --method hamiltonian",
    "simulate net.yaml --requests 30 --load 3",
    "compare net.yaml --demands random:3",
    "sweep sweep.yaml --out swept --workers 1",
    "reproduce --help",
    "wattages",
    "map net.yaml -o map.svg",
    "verify --plan 3.out",
    "trace 1 --plan 3.out",
    "flows Łódź --plan 3.out",
    "split net.yaml --out site",
)
WITH_GNPY = "noise nsfnet -o noisy.yaml"
WITH_TESTBED = (
    *("demo", "up net.yaml", "drill net.yaml", "connect a b", "disconnect 1", "cut a b", "repair"),
    *("exec a -- true", "restart parent", "down", "status", "show", "events", "flows a"),
    *("trace 1", "verify", "capture a b -o frames.pcap", "attach", "page"),
)
CONTROLLERS = "domain site/domains/Nord/config.json", "parent site/parent/config.json"

#: Runs the commands in one process, as the imports are most of their time.
RUNNER = """
import contextlib, io, json, sys, traceback
from halo_sdn.apps.cli.main import main

def run(number, command):
    sys.argv, errors = ["halo", *command.split()], io.StringIO()
    with open(f"{number}.out", "w", encoding="cp1252") as out:
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(errors):
            try:
                main()
            except SystemExit as end:
                return end.code or 0, errors.getvalue()
            except Exception:
                return "crashed", traceback.format_exc()

if __name__ == "__main__":
    commands = json.load(sys.stdin)
    print(json.dumps({command: run(number, command) for number, command in enumerate(commands)}))
"""

USERS_TEST = """
import pytest
import halo_sdn

def test_offline():
    for name in halo_sdn.__all__:
        getattr(halo_sdn, name)
    assert halo_sdn.plan("three-domains", "random:2")["summary"]["accepted"] == 2
    assert halo_sdn.simulate("three-domains", 10)["requests"] == 10

def test_testbed(halo_testbed):
    with pytest.raises(halo_sdn.HaloError, match="needs Linux"):
        halo_testbed("three-domains")
    with pytest.raises(halo_sdn.HaloError, match="needs Linux"):
        halo_sdn.Lab("anywhere")
"""


def python_without_unix(folder, *arguments, **options):
    path = os.pathsep.join(map(str, (Path(__file__).with_name("without_unix"), ROOT)))
    env = {"PYTHONPATH": path, "PYTHONWARNDEFAULTENCODING": "1", "HALO_DIR": str(folder / "state")}
    argv = [sys.executable, *arguments]
    done = subprocess.run(
        argv, cwd=folder, env=os.environ | env, capture_output=True, text=True, **options
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    """The exit status and the standard error of each command."""
    folder = tmp_path_factory.mktemp("portable")
    for name, text in (("net.yaml", NETWORK), ("sweep.yaml", SWEEP), ("runner.py", RUNNER)):
        (folder / name).write_text(text, encoding="utf-8")
    commands = json.dumps([*OFFLINE, WITH_GNPY, *WITH_TESTBED, *CONTROLLERS])
    return json.loads(python_without_unix(folder, "runner.py", input=commands))


@pytest.mark.parametrize(
    "code", ["import fcntl", "os.geteuid()", "signal.SIGHUP", "open(os.devnull).close()"]
)
def test_what_windows_lacks_is_really_missing(tmp_path, code):
    with pytest.raises(AssertionError, match=r"ModuleNotFound|AttributeError|EncodingWarning"):
        python_without_unix(tmp_path, "-c", f"import os, signal; __name__ = 'halo_sdn.x'; {code}")


def test_every_command_is_tried():
    commands = (*OFFLINE, WITH_GNPY, *WITH_TESTBED, *CONTROLLERS)
    tried = {command.split()[0] for command in commands}
    assert tried >= {name for panel in PANELS.values() for name in panel}


@pytest.mark.parametrize("command", OFFLINE)
def test_a_command_that_needs_no_testbed_runs(outcomes, command):
    status, errors = outcomes[command]
    assert status == 0, errors


def test_noise_runs_wherever_gnpy_does(outcomes):
    status, errors = outcomes[WITH_GNPY]
    assert status == (0 if HAS_GNPY else 2), errors


@pytest.mark.parametrize("command", [*WITH_TESTBED, *CONTROLLERS])
def test_any_other_says_that_it_needs_linux(outcomes, command):
    status, errors = outcomes[command]
    assert status == 1, errors
    assert "needs Linux" in errors


def test_the_python_api_and_the_pytest_plugin_load(tmp_path):
    (tmp_path / "test_mine.py").write_text(USERS_TEST)
    plugin = "-p", "halo_sdn.pytest_plugin", "--disable-plugin-autoload"
    assert "2 passed" in python_without_unix(tmp_path, "-m", "pytest", *plugin)


def test_on_another_unix_the_advice_is_linux_and_not_sudo(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    monkeypatch.setattr(sys, "argv", ["halo", "status", "--dir", str(tmp_path / "none")])
    with pytest.raises(SystemExit, match="1"):
        main()
    assert "needs Linux" in capsys.readouterr().err
