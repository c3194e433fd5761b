"""What `halo events` shows of the event logs, and in which words."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from halo_sdn.apps.deployment.folder import DeploymentFolder
from halo_sdn.apps.services.events import EventLog
from tests.support import halo, halo_json

#: An event's kind, text and further fields, and then the line that a person sees.
SHOWN = [
    (
        "request",
        "connect A1 to New York: lightpath 7",
        {},
        "set up lightpath 7 from A1 to New York",
    ),
    ("request", "connect A1 to B3: blocked, no_route: x", {}, "blocked A1 to B3: no_route: x"),
    ("cut", "cutting A1-A2, A2-A3", {}, "cut A1-A2, A2-A3"),
    ("cut", "silently cutting A1-A2", {}, "cut A1-A2, silently"),
    ("link down", "link A1-A2 is down at A1", {}, "link down link A1-A2 is down at A1"),
    ("switchover", "lightpaths 7 leave it", {}, "switchover lightpaths 7 leave it"),
    (
        "restoration",
        "any wording",
        {"lightpath": "7", "active": True},
        "restored lightpath 7 is on a restoration path",
    ),
    ("repair", "repairing A1-A2", {}, "repaired A1-A2"),
    ("switchover", "lightpaths 7 are back on it", {}, "reverted lightpaths 7 are back on it"),
    (
        "restoration",
        "any wording",
        {"lightpath": "7", "active": False},
        "restoration over the restoration path of lightpath 7 is removed",
    ),
    ("switch lost", "switch A1 hung up", {}, "switch lost switch A1 hung up"),
    ("error", "domain B does not answer", {}, "error domain B does not answer"),
    ("a later kind", "is shown too", {}, "a later kind is shown too"),
    ("request", "disconnect 7", {}, "released lightpath 7"),
]
ROUTINE = [
    ("start", "parent is listening"),
    ("switch connected", "switch A1 connected"),
    ("message", "reserve to domain A"),
    ("rules sent", "sent A1: add 2 flows"),
]


@pytest.fixture
def log(tmp_path):
    """Holds the events that are shown, and then the routine ones."""
    log = EventLog(DeploymentFolder(tmp_path).events, "parent")
    for kind, text, fields, _ in SHOWN:
        log.note(kind, text, **fields)
    for kind, text in ROUTINE:
        log.note(kind, text)
    return log


def without_time_and_process(line):
    return " ".join(line.split()[3:])


def lines(folder, *flags):
    printed = halo("events", "--dir", folder, *flags).stdout
    return [without_time_and_process(line) for line in printed.splitlines()]


def test_by_default_it_shows_outcomes_and_faults_and_no_routine_traffic(log, tmp_path):
    assert lines(tmp_path) == [line for *_, line in SHOWN]


def test_all_adds_the_routine_traffic(log, tmp_path):
    assert lines(tmp_path, "--all") == lines(tmp_path) + [" ".join(event) for event in ROUTINE]


def test_json_gives_every_event_as_it_was_logged(log, tmp_path):
    logged = DeploymentFolder(tmp_path).events.read_text().splitlines()
    events = halo_json("events", "--dir", tmp_path)["events"]
    assert events == list(map(json.loads, logged))
    assert len(events) == len(SHOWN) + len(ROUTINE)
    assert list(events[0]) == ["time", "who", "kind", "text"]
    restorations = [(e["lightpath"], e["active"]) for e in events if e["kind"] == "restoration"]
    assert restorations == [("7", True), ("7", False)]


def test_last_counts_only_the_events_that_are_shown(log, tmp_path):
    assert lines(tmp_path, "--last", 1) == ["released lightpath 7"]
    assert lines(tmp_path, "--last", 1, "--all") == [" ".join(ROUTINE[-1])]
    assert lines(tmp_path, "--last", 0) == []


def test_follow_leaves_out_the_routine_traffic_too(log, tmp_path):
    argv = [Path(sys.executable).with_name("halo"), "events", "--dir", tmp_path, "-f", "--last=1"]
    with subprocess.Popen(argv, stdout=subprocess.PIPE, text=True) as follower:
        try:
            printed = map(without_time_and_process, follower.stdout)
            assert next(printed) == "released lightpath 7"
            log.note("message", "commit to domain A")
            log.note("cut", "cutting B1-B2")
            assert next(printed) == "cut B1-B2"
        finally:
            follower.terminate()
    assert follower.returncode == 0
