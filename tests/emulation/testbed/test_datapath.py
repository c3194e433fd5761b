"""The choice of datapath, and the errors for what a kernel lacks. `make test-kernel` has the rest.

Stand-ins for programs play a kernel that lacks something, so these pass on any machine.
"""

import os
import shutil
import subprocess
from dataclasses import replace

import pytest

from halo_sdn.controller.errors import BadInput, HaloError
from halo_sdn.emulation.testbed import Testbed
from halo_sdn.emulation.testbed.datapath import missing_features
from halo_sdn.emulation.testbed.files import TestbedFiles
from halo_sdn.emulation.testbed.tools import search_path
from tests.emulation.triangle import PROTECTED, TRIANGLE, A, install, on_switches, pings
from tests.live import processes_of

WITH_LENGTHS = replace(TRIANGLE, links=tuple(replace(link, km=100) for link in TRIANGLE.links))
#: For each program, the word that makes its stand-in answer, and the script that does.
NO_MODULE = {"ovs-dpctl": ("add-dp", "exit 1")}
NO_NETEM = {"tc": ("netem", "exit 2")}
ONE_TAG = {
    "ovs-dpctl": ("halo-trial", "exit"),
    "ovs-appctl": ("halo-trial", "echo Max VLAN headers: 1; exit"),
    "ovs-ofctl": ("halo-trial", "echo max_meter:200000; exit"),
}


@pytest.fixture
def folder(tmp_path):
    yield tmp_path / "testbed"
    Testbed(tmp_path / "testbed").stop()


@pytest.fixture
def pretend(tmp_path, monkeypatch):
    def put_on_the_path(stand_ins):
        for name, (word, script) in stand_ins.items():
            real = shutil.which(name, path=search_path())
            text = f'#!/bin/sh\ncase "$*" in *{word}*) {script};; esac\nexec {real} "$@"\n'
            (tmp_path / name).write_text(text)
            (tmp_path / name).chmod(0o755)
        monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)

    return put_on_the_path


def test_an_unknown_datapath_is_refused(tmp_path):
    with pytest.raises(BadInput, match="did you mean 'kernel'"):
        Testbed.start(tmp_path, TRIANGLE, datapath="kernal")


@pytest.mark.parametrize(
    ("tags", "meters", "missing"),
    [(2, 200_000, []), (1, 200_000, ["second"]), (2, 0, ["meters"]), (0, 0, ["second", "meters"])],
)
def test_the_rules_need_two_tags_and_meters(tags, meters, missing):
    features = f"Max MPLS depth: 3\nMax VLAN headers: {tags}\n"
    found = missing_features(features, f"max_meter:{meters} max_bands:1 max_color:0\n")
    assert [feature.split()[0] for feature in found] == missing


@pytest.mark.testbed
def test_auto_takes_the_kernel_just_where_linux_has_the_datapath(folder):
    with Testbed.start(folder, TRIANGLE) as testbed:
        families = subprocess.check_output(testbed.switch_command(["genl", "ctrl", "list"]))
        datapath, kind = ("kernel", "system") if b"ovs_meter" in families else ("user", "netdev")
        assert Testbed(folder).settings() == {"datapath": datapath, "fibre_delay": False}
        assert on_switches(testbed, "ovs-appctl", "dpctl/dump-dps") == f"{kind}@ovs-{kind}\n"
    with pytest.raises(HaloError, match="no testbed is running"):
        testbed.settings()


@pytest.mark.testbed
@pytest.mark.parametrize(("kernel", "why"), [(NO_MODULE, "module"), (ONE_TAG, "second VLAN tag")])
def test_auto_falls_back_to_user_space_and_logs_why(folder, pretend, kernel, why):
    pretend(kernel)
    with Testbed.start(folder, TRIANGLE) as testbed:
        assert testbed.settings()["datapath"] == "user"
        assert on_switches(testbed, "ovs-vsctl", "list-br").split() == ["s1", "s2", "s3"]
        install(testbed)
        testbed.cut(["ab"])
        assert pings(testbed, A, testbed.attach([PROTECTED])["protected"].target)
    assert why in TestbedFiles(folder).log.read_text()


@pytest.mark.testbed
@pytest.mark.parametrize(
    ("kernel", "options", "message"),
    [
        (NO_MODULE, {"datapath": "kernel"}, "`modprobe openvswitch`.*--datapath user$"),
        (ONE_TAG, {"datapath": "kernel"}, "no second VLAN tag.*newer Linux.*--datapath user$"),
        (NO_NETEM, {"fibre_delay": True}, "needs netem.*`modprobe sch_netem`"),
    ],
)
def test_what_the_kernel_lacks_is_named_and_nothing_is_left(
    folder, pretend, kernel, options, message
):
    pretend(kernel)
    with pytest.raises(HaloError, match=message):
        Testbed.start(folder, WITH_LENGTHS, **options)
    assert processes_of(folder) == []
    assert not TestbedFiles(folder).run.exists()


@pytest.mark.testbed
def test_an_older_halos_testbed_is_in_user_space_and_is_not_asked(folder, monkeypatch):
    with Testbed.start(folder, TRIANGLE, datapath="user") as testbed:
        TestbedFiles(folder).settings.unlink()
        monkeypatch.setattr(testbed, "_call", pytest.fail)
        assert testbed.settings() == {"datapath": "user", "fibre_delay": False}
