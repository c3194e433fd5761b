import os
import sys
from importlib.metadata import version

import pytest

from halo_sdn.apps.cli.main import main
from tests.support import halo


def test_it_tells_its_version():
    assert halo("--version").stdout == f"halo {version('halo-sdn')}\n"


def test_no_summary_of_a_command_breaks_off():
    assert "..." not in halo("--help").stdout.partition("Commands:")[2] != ""


@pytest.mark.parametrize(
    "command", ["demo", "up three-domains", "drill three-domains", "status", "down", "verify"]
)
def test_who_forgets_sudo_is_told_so(command, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    monkeypatch.setattr(sys, "argv", ["halo", *command.split(), "--dir", str(tmp_path / "none")])
    with pytest.raises(SystemExit, match="1"):
        main()
    assert "again with sudo" in capsys.readouterr().err
