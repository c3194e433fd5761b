"""Background processes are found again by their records, and no other process is ever stopped."""

import dataclasses
import sys
import time

import pytest

from halo_sdn.emulation import processes
from halo_sdn.emulation.processes import Process


@pytest.fixture
def spawn(tmp_path):
    record, log = tmp_path / "process.json", tmp_path / "log"

    def spawn(code=""):
        program = f"import signal, time\n{code}\nprint('ready', flush=True)\ntime.sleep(60)"
        process = processes.spawn([sys.executable, "-c", program], record=record, log=log)
        while "ready" not in log.read_text():
            assert process.alive
            time.sleep(0.01)
        return process, record

    yield spawn
    processes.stop(record, grace=0)


@pytest.mark.parametrize("code", ["", "signal.signal(signal.SIGTERM, signal.SIG_IGN)"])
def test_a_process_is_found_by_its_record_and_stopped(spawn, code):
    process, record = spawn(code)
    assert processes.running(record) == process
    processes.stop(record, grace=0.1)
    assert not process.alive
    assert not record.exists()


def test_a_python_built_without_process_descriptors_stops_one_too(spawn, monkeypatch):
    monkeypatch.delattr("os.pidfd_open", raising=False)
    monkeypatch.delattr("signal.pidfd_send_signal", raising=False)
    process, record = spawn()
    processes.stop(record)
    assert not process.alive


@pytest.mark.parametrize("other", [{"started": 1}, {"boot": "an earlier one"}])
def test_another_process_with_the_recorded_pid_is_left_alone(spawn, tmp_path, other):
    unrelated, _ = spawn()
    stale = tmp_path / "stale.json"
    dataclasses.replace(unrelated, **other).record(stale)
    assert processes.running(stale) is None
    processes.stop(stale)
    assert unrelated.alive


@pytest.mark.parametrize("text", ["", "{", "[]", '{"pid": "x"}'])
def test_a_damaged_record_names_no_process(tmp_path, text):
    (tmp_path / "record").write_text(text)
    assert Process.recorded(tmp_path / "record") is None
