"""Every released command, flag, Python name and HTTP route is still there, in the same shape."""

import json

import pytest

from tests.apps.services.by_hand import split
from tests.released import openapi, surface

RECORDED = json.loads(surface.RECORD.read_text())
APIS = json.loads(openapi.RECORD.read_text())


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    return surface.python(tmp_path_factory.mktemp("spy"))


def test_the_help_lists_every_released_command():
    assert set(RECORDED["commands"]) - set(surface.command_names()) == set()


@pytest.mark.parametrize("name", RECORDED["commands"], ids=lambda name: name or "halo")
def test_a_command_keeps_its_flags(name):
    assert set(RECORDED["commands"][name]) - set(surface.command(name)) == set()


@pytest.mark.parametrize("name", RECORDED["python"])
def test_a_python_name_keeps_its_attributes_and_parameters(name, python):
    assert set(RECORDED["python"][name]) - set(python[name]) == set()


def test_the_controllers_apis_are_as_released(tmp_path):
    with split(tmp_path) as site:
        site.start()
        assert openapi.shape(site.parent.config["url"]) == APIS["parent"]
        assert openapi.shape(site["A"].config["url"]) == APIS["domain"]


@pytest.mark.testbed
def test_the_pages_api_is_as_released(shared_lab):
    assert openapi.shape(shared_lab.json("status")["page"]["url"]) == APIS["page"]
