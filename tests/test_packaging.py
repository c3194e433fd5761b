"""The wheel, built from the source distribution and used away from the checkout."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

import pytest

from tests.support import ROOT, halo_json

PACKAGES = ("apps", "controller", "emulation", "halo_sdn")


def python(*arguments, **options):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """From a copy, so that no earlier build's files can stand in for missing ones."""
    source = tmp_path_factory.mktemp("source")
    for package in PACKAGES:
        shutil.copytree(
            ROOT / package, source / package, ignore=shutil.ignore_patterns("__pycache__", ".*")
        )
    for name in ("setup.cfg", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    python("-m", "build", "--no-isolation", cwd=source)
    (built,) = source.glob("dist/*.whl")
    return built


def test_it_holds_every_file_of_the_packages_and_no_other(wheel):
    with ZipFile(wheel) as archive:
        held = {name for name in archive.namelist() if ".dist-info/" not in name}
    source = wheel.parents[1]
    files = (path for name in PACKAGES for path in (source / name).rglob("*") if path.is_file())
    assert held == {path.relative_to(source).as_posix() for path in files}
    assert held >= {
        "apps/page/static/index.html",
        "controller/network/examples/us-regions.yaml",
        "emulation/experiments/bundled/mhcp.yaml",
        *(f"{package}/py.typed" for package in PACKAGES),
    }


def test_it_runs_outside_the_checkout(wheel, tmp_path):
    site = tmp_path / "site"
    python("-m", "pip", "install", "--no-index", "--no-deps", "--no-compile", "-t", site, wheel)
    libraries = [folder for folder in sys.path if Path(folder).name == "site-packages"]
    # With -S, Python reads no .pth file, and so cannot find the editable install.
    away = {
        "cwd": tmp_path,
        "env": os.environ | {"PYTHONPATH": os.pathsep.join([str(site), *libraries])},
    }
    assert python("-S", "-c", "import apps; print(apps.__file__)", **away).startswith(str(site))
    plan = "plan", "three-domains", "--demands", "random:5"
    printed = python("-S", site / "bin/halo", *plan, "--html", "plan.html", "--json", **away)
    assert json.loads(printed) == halo_json(*plan, "--html", tmp_path / "here.html")
    assert (tmp_path / "plan.html").read_text() == (tmp_path / "here.html").read_text()
