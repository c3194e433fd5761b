"""The reference, held against the program."""

import re
from collections import defaultdict
from enum import Enum

import pytest
from typer.main import get_command

from halo_sdn.apps.cli.main import app
from halo_sdn.apps.deployment import folder
from halo_sdn.apps.services import config, store
from halo_sdn.controller.errors import Reason
from halo_sdn.controller.formats.readers import own
from halo_sdn.controller.planning import export, plan
from halo_sdn.controller.planning.lightpaths import LightpathState
from halo_sdn.controller.schemes.registry import scheme_names
from halo_sdn.emulation.experiments import experiment
from halo_sdn.emulation.experiments import folder as results
from halo_sdn.emulation.testbed import addresses
from tests.docs.manual import page
from tests.plans import planned
from tests.support import halo, halo_json

TEXT = page("reference.md")
COMMANDS = get_command(app).commands


def section(title):
    return re.search(rf"^#+ {title}\n(.*?)(?=^#|\Z)", TEXT, re.MULTILINE | re.DOTALL)[1]


def rows(text):
    """The cells of each table's rows, without its head."""
    text = re.sub(r"^\|.*\n\|---.*\n", "", text, flags=re.MULTILINE)
    lines = (line for line in text.splitlines() if line.startswith("|"))
    return [[cell.strip() for cell in re.split(r"(?<!\\)\|", line)[1:-1]] for line in lines]


def quoted(text):
    return re.findall(r"`([^`]+)`", text)


def commands():
    """What `--json` gives, by command."""
    return {quoted(usage)[0].split()[1]: gives for usage, _, gives in rows(section("Commands"))}


def options():
    """By command and flag, its default. One that is told in words counts as None."""
    listed = [(quoted(names), *rest) for names, *rest in rows(section("For single commands"))]
    for title in ("For a network", "For a scheme", "For a running network"):
        names = quoted(section(title).partition("|")[0])
        listed += [(names, *row) for row in rows(section(title))]
    found = defaultdict(dict, {name: {"--json": None} for name, j in commands().items() if j})
    for names, flags, default, _ in listed:
        value = literal[1] if (literal := re.fullmatch(r"`([^`]+)`", default)) else None
        for name in names:
            found[name] |= {flag.split()[0]: value for flag in quoted(flags)}
    return found


def default_of(option):
    value = option.default.value if isinstance(option.default, Enum) else option.default
    return None if value is None or value is False else str(value)


def test_it_lists_every_command():
    assert commands().keys() == COMMANDS.keys() >= options().keys()


@pytest.mark.parametrize("name", COMMANDS)
def test_it_has_a_commands_options_with_their_defaults(name):
    assert options()[name] == {
        flag: default_of(option)
        for option in COMMANDS[name].params
        for flag in (*option.opts, *option.secondary_opts)
        if flag.startswith("-")
    }


def test_it_names_every_scheme_and_reason():
    assert set(scheme_names()) <= set(quoted(section("For single commands")))
    assert [quoted(row[0])[0] for row in rows(section("Reasons for blocking"))] == list(Reason)


def test_it_has_every_key_of_a_plan():
    document = planned("three-domains", "random:5", "nepc").plan().document(live=True)
    keys = {key for row in rows(section("The plan")) for key in quoted(row[0])}
    only_at_times = "vlan", "stand_in", "clients", "local", "dropped_tagged", "optics"
    assert keys == {*document, *document["lightpaths"][0], *only_at_times}
    assert {*document["summary"], *LightpathState} <= set(quoted(section("The plan")))


@pytest.mark.parametrize(
    "command", ["info three-domains", "simulate three-domains --requests 9", "split three-domains"]
)
def test_the_keys_that_it_promises_are_printed(command, tmp_path):
    name = command.split()[0]
    assert set(quoted(commands()[name])) <= halo_json(*command.split(), cwd=tmp_path).keys()


def test_it_has_each_stored_formats_version():
    assert {row[0]: int(row[2]) for row in rows(section("Stored formats"))} == {
        "a network": own.VERSION,
        "a plan": plan.FORMAT_VERSION,
        "an experiment": experiment.FORMAT_VERSION,
        "`record.json`, `runs.jsonl`": results.FORMAT_VERSION,
        "`index.json`": export.FORMAT_VERSION,
        "`deployment.json`": folder.FORMAT_VERSION,
        "`addresses.json`": addresses._FORMAT,
        "`config.json`": config.FORMAT_VERSION,
        "`state.db`": store.FORMAT_VERSION,
    }


@pytest.mark.parametrize(
    ("typed", "offered"), [("halo sim", "simulate"), ("halo up --det", "--detach")]
)
def test_the_shell_completes_commands_and_flags(typed, offered):
    env = {
        "_HALO_COMPLETE": "complete_bash",
        "COMP_WORDS": typed,
        "COMP_CWORD": str(typed.count(" ")),
    }
    assert offered in halo(env=env).stdout.split()
