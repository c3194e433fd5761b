"""The wheel: what it holds, that every way of building gives the same one, and that it works
beside a user's own `controller.py`, `apps/` and `emulation.py`."""

import json
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path
from zipfile import ZipFile

import pytest

from tests.support import ROOT, halo_json

#: The checkout's folders that are installed beneath `halo_sdn`, and linked to from there.
FOLDERS = ("apps", "controller", "emulation")

#: A user's script. Restoration is off, so only the switches' own failover can heal the cut.
SCRIPT = """
import json

import halo_sdn

plan = halo_sdn.plan("three-domains", [("A1", "B3")])
link = plan["lightpaths"][0]["working"][0]["link"]
with halo_sdn.testbed("three-domains", restore=False) as lab:
    address = lab.connect("A1", "B3")["addresses"]["target"]
    lab.cut(link)
    ping = lab.exec("A1", "ping", "-c", "1", "-w", "20", address)
    result = {
        "package": halo_sdn.__file__,
        "is_lab": isinstance(lab, halo_sdn.Lab),
        "working": [channel["link"] for channel in lab.show()["lightpaths"][0]["working"]],
        "cut": lab.status()["cut"],
        "ping": ping.returncode,
    }
print(json.dumps(result))
"""


def run(*argv, **options):
    env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(argv, capture_output=True, text=True, env=env, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def copy_checkout(folder):
    """Without what earlier builds left, which could hide a file that setup.cfg misses."""
    leftovers = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist")
    folder.mkdir()
    for name in ("halo_sdn", *FOLDERS, "benchmarks", "tests"):
        shutil.copytree(ROOT / name, folder / name, symlinks=True, ignore=leftovers)
    for name in ("setup.cfg", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder)
    return folder


def build_wheel(checkout, *flags):
    run(sys.executable, "-m", "build", "--no-isolation", *flags, cwd=checkout)
    (wheel,) = checkout.glob("dist/*.whl")
    return wheel


def contents(wheel):
    with ZipFile(wheel) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def files_beneath(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    return copy_checkout(tmp_path_factory.mktemp("packaging") / "checkout")


@pytest.fixture(scope="module")
def wheel(checkout):
    """With no flags, `build` makes the source distribution, and the wheel from that."""
    return build_wheel(checkout)


@pytest.fixture(scope="module")
def environment(wheel, tmp_path_factory):
    """A virtual environment with the wheel installed. It borrows this one's libraries."""
    folder = tmp_path_factory.mktemp("environment")
    venv.create(folder, symlinks=True)
    pip = sys.executable, "-m", "pip", "--python", folder / "bin/python"
    run(*pip, "install", "--no-index", "--no-deps", "--no-compile", wheel)
    (site,) = folder.glob("lib/*/site-packages")
    libraries = [path for path in sys.path if Path(path).name == "site-packages"]
    # Python skips the .pth files of a folder that is added this way. So the editable install of
    # the checkout stays out of reach, and the hook that gives Mininet its distutils needs a copy.
    (site / "borrowed.pth").write_text("\n".join(libraries))
    for library in libraries:
        for hook in Path(library).glob("distutils-precedence.pth"):
            shutil.copy(hook, site)
    return folder


@pytest.fixture
def project(tmp_path):
    """A user's folder, whose own modules have the names of the checkout's folders."""
    folder = tmp_path / "project"
    (folder / "apps").mkdir(parents=True)
    for name in ("controller.py", "apps/__init__.py", "emulation.py"):
        (folder / name).write_text(f'raise RuntimeError("the user\'s {name} was imported")\n')
    return folder


def test_the_wheel_takes_one_import_name(wheel):
    at_top = {name.partition("/")[0] for name in contents(wheel)}
    assert {name for name in at_top if not name.endswith(".dist-info")} == {"halo_sdn"}


def test_the_wheel_holds_every_source_and_data_file_and_no_other(wheel, checkout):
    """A new package, or a new kind of data file, must be listed in setup.cfg."""
    source = {f"halo_sdn/{name}" for name in files_beneath(checkout / "halo_sdn")}
    for folder in FOLDERS:
        source |= {f"halo_sdn/{folder}/{name}" for name in files_beneath(checkout / folder)}
    held = {name for name in contents(wheel) if ".dist-info/" not in name}
    assert held == source
    assert held >= {
        "halo_sdn/py.typed",
        "halo_sdn/apps/page/static/index.html",
        "halo_sdn/controller/formats/examples/us-regions.yaml",
        "halo_sdn/emulation/experiments/bundled/mhcp.yaml",
    }


@pytest.mark.parametrize("links", ["kept", "missing", "plain files"])
def test_a_checkout_gives_the_same_wheel_as_the_source_distribution(links, wheel, tmp_path):
    """Where a file system has no symbolic links, git writes each as a file with its target."""
    checkout = copy_checkout(tmp_path / "checkout")
    for folder in FOLDERS:
        link = checkout / "halo_sdn" / folder
        if links != "kept":
            link.unlink()
        if links == "plain files":
            link.write_text(f"../{folder}")
    assert contents(build_wheel(checkout, "--wheel")) == contents(wheel)


def test_the_installed_command_plans_as_the_checkout_does(environment, project, tmp_path):
    where = "import halo_sdn.apps; print(halo_sdn.apps.__file__)"
    assert run(environment / "bin/python", "-c", where, cwd=project).startswith(str(environment))
    plan = "plan", "three-domains", "--demands", "random:5"
    printed = run(environment / "bin/halo", *plan, "--html", "plan.html", "--json", cwd=project)
    assert json.loads(printed) == halo_json(*plan, "--html", tmp_path / "here.html")
    assert (project / "plan.html").read_text() == (tmp_path / "here.html").read_text()


@pytest.mark.testbed
def test_a_users_script_plans_starts_a_testbed_and_heals_a_cut(environment, project):
    (project / "script.py").write_text(SCRIPT)
    result = json.loads(run(environment / "bin/python", "script.py", cwd=project))
    assert result["package"].startswith(str(environment))
    assert result["is_lab"]
    assert result["cut"] == result["working"][:1] != []
    assert result["ping"] == 0
