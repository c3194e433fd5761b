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
        assert list(openapi.broken(APIS["parent"], openapi.shape(site.parent.config["url"]))) == []
        assert list(openapi.broken(APIS["domain"], openapi.shape(site["A"].config["url"]))) == []


@pytest.mark.testbed
def test_the_pages_api_is_as_released(shared_lab):
    assert (
        list(openapi.broken(APIS["page"], openapi.shape(shared_lab.json("status")["page"]["url"])))
        == []
    )


@pytest.mark.parametrize(
    ("now", "breaks"),
    [
        ({"a": {"enum": [1, 2, 3]}, "b": {"type": "string"}, "c": {}}, False),
        ({"a": {"enum": [1]}, "b": {"type": "string"}}, True),
        ({"a": {"enum": [1, 2]}, "b": {"type": "number"}}, True),
        ({"a": {"enum": [1, 2]}}, True),
        ({"a": {"enum": [1, 2]}, "b": {"type": "string"}, "required": ["c"]}, True),
    ],
)
def test_an_api_may_grow_but_not_change(now, breaks):
    assert any(openapi.broken({"a": {"enum": [1, 2]}, "b": {"type": "string"}}, now)) == breaks
