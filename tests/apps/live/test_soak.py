"""Connects, disconnects, cuts, repairs and kills at random, under traffic.

sudo env HALO_SOAK_SECONDS=600 .venv/bin/pytest -s tests/apps/live/test_soak.py
"""

import os
import random
import signal
import time
from collections import Counter
from http.client import HTTPException
from threading import Timer

import pytest

from tests.live import footprint, is_running, running, until

SECONDS = float(os.environ.get("HALO_SOAK_SECONDS", 10))
STEPS_A_ROUND, MOST_LIGHTPATHS, MOST_CUTS = 60, 24, 3
#: What the allocator and a few more open connections may add, however long the run.
SLACK_KIB, SLACK_FILES = 4096, 6

pytestmark = [pytest.mark.testbed, pytest.mark.timeout(SECONDS + 400)]


class Soak:
    """It keeps its own account of what exists, from the answers alone."""

    def __init__(self, lab):
        self.lab, self.operator, self.draw = lab, lab.operator, random.Random(0)
        self.network = self.operator.folder.network
        #: By id, the process that acknowledged each lightpath.
        self.owners = {}
        #: The calls that had no answer, to be made again.
        self.unanswered = []
        self.counts = Counter()

    def connect(self):
        source, target = self.draw.sample(self.network.nodes, 2)
        domain = self.network.domain_of[source]
        asked = self.draw.choice([domain, "parent"]) if target.startswith(domain) else "parent"
        request = {"source": source, "target": target, "key": str(self.draw.random())}
        self.call(asked, "lightpaths", "POST", request)

    def disconnect(self):
        name = self.draw.choice(list(self.owners))
        self.call(self.owners.pop(name), f"lightpaths/{name}", "DELETE")

    def call(self, *call, again=False):
        try:
            status, answer = self.lab.api(*call)
        except (OSError, HTTPException):
            self.unanswered.append(call)
            return
        self.counts[f"{call[2]} {status}"] += 1
        if call[2] == "DELETE":
            assert status == 204 or (again and status == 404), answer
        elif status == 201:
            assert self.owners.setdefault(answer["id"], call[0]) == call[0]
        else:
            assert status in (409, 503), answer

    def request(self):
        crowded = self.draw.random() < (len(self.owners) / MOST_LIGHTPATHS) ** 2
        (self.disconnect if crowded else self.connect)()

    def cut_or_repair(self):
        cut = self.operator.testbed.cut_links()
        if self.draw.random() < len(cut) / MOST_CUTS:
            self.counts["repairs"] += len(self.operator.repair([self.draw.choice(cut)]))
        else:
            self.operator.cut([self.draw.choice(list(self.network.link))])
            self.counts["cuts"] += 1

    def kill_amid_requests(self, name):
        pid = self.lab.pid(name)
        (timer := Timer(self.draw.uniform(0, 0.1), os.kill, (pid, signal.SIGKILL))).start()
        while timer.is_alive():
            self.request()
        until(lambda: not is_running(pid))
        self.counts["kills"] += 1

    def round(self, victim):
        """Lightpaths that are released stay in the probe: their frames must reach nobody."""
        lab, services = self.lab, self.operator.plan().services()
        with self.operator.testbed.probe(services, period=0.02) as probe:
            for step in range(STEPS_A_ROUND):
                (self.cut_or_repair if self.draw.random() < 0.15 else self.request)()
                if step == STEPS_A_ROUND - 10:
                    self.kill_amid_requests(victim)
            lab.run("restart", victim)
            until(lambda: lab.api("parent", "status")[1]["ready"])
            while self.unanswered:
                self.call(*self.unanswered.pop(), again=True)
            probed = {service.id for service in services}

            def shown_as_it_is():
                states = lab.states()
                down = {name for name in probed if states.get(name, "down") == "down"}
                failed = set(probe.wait_until_flowing(timeout=0.3))
                return states.keys() == self.owners.keys() and down == failed

            until(shown_as_it_is)
            self.counts["repairs"] += len(self.operator.repair())
            until(lambda: set(lab.states().values()) == {"working"})
            assert not probe.wait_until_flowing(probed & self.owners.keys())
            windows = probe.end_window(expect_down=probed - self.owners.keys()).values()
        assert not any(window.misdelivered for window in windows)
        self.counts["frames"] += sum(way.received for window in windows for way in window)


def test_nothing_is_lost_misdelivered_or_leaked(tmp_path):
    """Each process is killed in one half of the run, and is weighed through the other."""
    halves = ("A", "parent"), ("B", "C")
    with running(tmp_path, "three-domains") as lab:
        soak, at_first = Soak(lab), lab.tables()
        for _ in range(MOST_LIGHTPATHS):
            soak.connect()
        for victims, spared in (halves, halves[::-1]):
            pids, weights = [lab.pid(name) for name in spared], []
            end = time.monotonic() + SECONDS / 2
            while len(weights) < len(victims) or time.monotonic() < end:
                soak.round(victims[len(weights) % len(victims)])
                weights.append([footprint(pid) for pid in pids])
            for name, first, last in zip(spared, weights[0], weights[-1], strict=True):
                print(f"{name}: {first} to {last} KiB and files, in {len(weights)} rounds")
                assert last[0] <= first[0] + SLACK_KIB and last[1] <= first[1] + SLACK_FILES
        print(dict(soak.counts))
        assert all(soak.counts[kind] for kind in ("POST 201", "DELETE 204", "cuts", "frames"))
        proof = lab.json("verify")
        assert (proof["faults"], proof["services"]) == ([], len(soak.owners))
        lab.reset()
        assert (lab.operator.plan().spare, lab.tables()) == ({}, at_first)
