"""Writing event logs, and merging them into one timeline."""

import json

from halo_sdn.apps.deployment.folder import DeploymentFolder
from halo_sdn.apps.deployment.timeline import Timeline
from halo_sdn.apps.services import events
from halo_sdn.apps.services.files import ProcessFiles
from tests.support import halo


def line(time, text):
    return json.dumps({"time": time, "who": "someone", "kind": "request", "text": text}) + "\n"


def texts(timeline):
    return [event.text for event in timeline.read_new()]


def test_files_merge_by_time_and_torn_lines_lose_only_themselves(tmp_path):
    folder, domain = DeploymentFolder(tmp_path), ProcessFiles.of_domain(tmp_path, "a/b")
    domain.folder.mkdir(parents=True)
    domain.events.write_text(line(2, "second") + line(3, "torn")[:20] + line(4, '{"time": 4'))
    folder.events.write_text(line(1, "first") + '[]\n{"time": NaN}\n\0\n' + line(5, "slow")[:30])
    timeline = Timeline(folder)
    assert texts(timeline) == ["first", "second", '{"time": 4']
    with folder.events.open("a") as file:
        file.write(line(5, "slow")[30:])
    assert (texts(timeline), texts(timeline)) == (["slow"], [])


def test_rotation_neither_loses_nor_repeats_an_event(tmp_path, monkeypatch):
    monkeypatch.setattr(events, "_ROTATE_BYTES", 400)
    folder = DeploymentFolder(tmp_path)
    writer, timeline, seen = events.EventLog(folder.events, "testbed"), Timeline(folder), []
    for number in range(60):
        writer.note("cut", str(number))
        seen += texts(timeline) if number % 3 == 2 else []
    assert seen == [str(number) for number in range(60)]
    assert 0 < len(Timeline(folder).read_new()) < 20


def test_the_command_shows_text_as_text_and_says_when_nothing_was_up(tmp_path):
    assert "nothing is up" in halo("events", "--dir", tmp_path, status=1).stderr
    DeploymentFolder(tmp_path).events.write_text(line(1, "first") + line(2, "a\x1b[2J\nb"))
    assert halo("events", "--dir", tmp_path, "--last", 1).stdout.split()[2:] == (
        ["someone", "request", "a", "[2J", "b"]
    )
