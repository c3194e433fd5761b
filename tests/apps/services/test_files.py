"""The files that `halo split` writes, as users edit them."""

import json
import shutil
import signal
import socket

import pytest
import yaml

from halo_sdn.apps.services.config import DomainConfig, ParentConfig, read_config
from halo_sdn.controller.errors import BadInput
from tests.support import halo, halo_json


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    halo("split", "three-domains", "--out", folder := tmp_path_factory.mktemp("split"))
    return folder


@pytest.fixture
def edited(folder, tmp_path):
    """Read domain A's file with one piece of its text replaced."""

    def read(old, new):
        text = (folder / "domains/A/config.json").read_text()
        assert old in text
        (tmp_path / "config.json").write_text(text.replace(old, new, 1))
        return read_config(tmp_path / "config.json", DomainConfig)

    return read


def test_each_file_tells_only_what_its_process_may_know(folder):
    assert "A1" not in (folder / "parent/config.json").read_text()
    text = (folder / "domains/A/config.json").read_text()
    foreign = [f"{domain}{n}" for domain in "BC" for n in "1234"]
    assert [node for node in foreign if node in text] == ["B1", "C1"]


@pytest.mark.parametrize(
    "dpid", ["171", '"0xAB"', '"00000000000000ab"', '"00:00:00:00:00:00:00:ab"']
)
def test_a_datapath_id_is_read_as_switches_print_it(edited, dpid):
    assert edited('"dpid": 1,', f'"dpid": {dpid},').switches["A1"].dpid == 171


def test_yaml_from_windows_is_the_same_file(folder, tmp_path):
    original = folder / "domains/A/config.json"
    text = "# Rack 4\n" + yaml.safe_dump(json.loads(original.read_text()))
    (tmp_path / "a.yaml").write_text(text, encoding="utf-8-sig", newline="\r\n")
    assert read_config(tmp_path / "a.yaml", DomainConfig) == read_config(original, DomainConfig)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"version": 1', '"version": 2', "upgrade HALO"),
        ('"dpid": 1,', '"dpid": 2,', r"line \d+: 'A1' and 'A2' have the same dpid"),
        ('"dpid": 1,', '"dpid": "1000000000000010",', "decimal or hexadecimal"),
        ('"client_port": 1', '"client_port": 2', "must all differ"),
        ('"client_port"', '"clientport"', r"line \d+: .*did you mean 'client_port'"),
        ('"A1-A2": 2', '"A2-A1": 2', "unknown link 'A2-A1'"),
        ('"scheme": "mhcp",', "", "scheme: this key is missing"),
        ("tcp:127.0.0.1:6653", "127.0.0.1:6653", "line 5: .*write tcp:HOST:PORT"),
        ("tcp:127.0.0.1:6653", "ssl:127.0.0.1:6653", "needs `tls`"),
        ("127.0.0.1:8701", "127.0.0.1:87010", "line 3: cannot read the url"),
    ],
)
def test_a_mistake_is_named(edited, old, new, words):
    with pytest.raises(BadInput, match=words):
        edited(old, new)


def test_the_wrong_file_is_named(folder):
    with pytest.raises(BadInput, match="run it with `halo domain`"):
        read_config(folder / "domains/A/config.json", ParentConfig)
    assert "no domain's file" in halo("domain", folder / "parent/config.json", status=2).stderr


def test_no_command_overwrites_or_drops_what_was_split(folder, tmp_path):
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    (tmp_path / "domains/A/state.db").write_text("lightpaths")
    before = {file: file.read_bytes() for file in tmp_path.rglob("*") if file.is_file()}
    assert "another --out" in halo("split", "cost239", "--out", tmp_path, status=2).stderr
    assert "another --dir" in halo("up", "cost239", "--detach", "--dir", tmp_path, status=2).stderr
    halo("down", "--forget", "--dir", tmp_path)
    assert {file: file.read_bytes() for file in before} == before


def test_ports_follow_the_first_that_is_asked_for(tmp_path):
    flags = "--out", tmp_path, "--port", 9000, "--openflow-port", 7000
    printed = halo_json("split", "three-domains", *flags)["domains"]["C"]
    config = read_config(tmp_path / "domains/C/config.json", DomainConfig)
    expected = "http://127.0.0.1:9003", "tcp:127.0.0.1:7002"
    assert (config.url, config.openflow) == (printed["url"], printed["openflow"]) == expected


def test_a_port_in_use_is_named_and_a_signal_stops_the_process(idle):
    domain = idle["A"]
    with socket.create_server(domain.openflow):
        assert "cannot listen for switches on 127.0.0.1" in domain.refusal(status=1)
    domain.spawn()
    domain.wait_until_serving()
    domain.process.send_signal(signal.SIGTERM)
    assert domain.process.wait() == 0


def test_a_store_is_not_used_with_another_topology(site):
    domain = site["A"]
    made, part = domain.connect("A1", "A2")[1]["id"], domain.config["part"]
    domain.kill()
    domain.edit(part=part | {"links": [link | {"wavelengths": 4} for link in part["links"]]})
    refusal = domain.refusal()
    domain.edit(part=part)
    site.start("A")
    assert "another topology" in refusal
    assert domain.ids() == [made]
