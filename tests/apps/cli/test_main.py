"""The entry point: the version, the help, and the hint to use sudo."""

import os
import re
import subprocess
import sys
from importlib.metadata import version

import pytest
from typer.main import get_command

from halo_sdn.apps.cli.main import app, main
from tests.support import halo


def test_it_prints_its_version():
    assert halo("--version").stdout == f"halo {version('halo-sdn')}\n"


def panels():
    """The text of each titled section of `halo --help` that lists commands."""
    sections = re.findall(r"^(\w.*):\n((?:  .*\n)+)", halo("--help").stdout, re.MULTILINE)
    assert sections[-1][0] == "Options"
    return dict(sections[:-1])


def test_the_help_lists_each_command_once_in_a_few_panels_with_the_demo_on_top():
    listed = {title: re.findall(r"^  (\w+)", text, re.M) for title, text in panels().items()}
    names = [name for panel in listed.values() for name in panel]
    assert sorted(names) == sorted(get_command(app).commands)
    assert names[0] == listed["Start here"][0] == "demo"
    assert 3 <= len(listed) <= 6


def test_no_summary_of_a_command_breaks_off():
    assert "..." not in "".join(panels().values()) != ""


def test_the_help_loads_no_heavy_library():
    argv = [sys.executable, "-X", "importtime", "-c", f"import {main.__module__} as m; m.main()"]
    done = subprocess.run([*argv, "--help"], capture_output=True, text=True, check=True)
    loaded = set(re.findall(r"\| +(\w+)$", done.stderr, re.MULTILINE))
    assert "typer" in loaded and "Start here" in done.stdout
    assert loaded.isdisjoint({"flask", "matplotlib", "networkx", "numpy", "pydantic", "rich"})


@pytest.mark.parametrize(
    "command", ["demo", "up three-domains", "drill three-domains", "status", "down", "verify"]
)
def test_a_user_without_root_is_told_to_use_sudo(command, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    monkeypatch.setattr(sys, "argv", ["halo", *command.split(), "--dir", str(tmp_path / "none")])
    with pytest.raises(SystemExit, match="1"):
        main()
    assert "again with sudo" in capsys.readouterr().err
