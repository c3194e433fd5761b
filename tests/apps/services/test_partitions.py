"""Processes that are dead or hang, and callers that race or repeat themselves."""

import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from tests.apps.services.by_hand import split
from tests.live import footprint, until

#: A reaches C through B, or the long way through D.
SQUARE = """
domains: {A: [A1, A2], B: [B1], C: [C1, C2], D: [D1, D2]}
links: [[A1, A2], [C1, C2], [D1, D2], [A1, B1], [B1, C1], [A2, D1], [D2, C2]]
"""


@contextmanager
def hanging(process):
    process.process.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        process.process.send_signal(signal.SIGCONT)


def test_a_dead_domain_is_named_and_a_release_reaches_it_when_it_is_back(site):
    gone, kept = (site.parent.connect("A3", "B3")[1]["id"] for _ in range(2))
    site["B"].kill()
    status, problem = site.parent.connect("A3", "B3")
    assert (status, problem["reason"]) == (503, "domain unreachable")
    assert "domain B does not answer (Connection refused)" in problem["error"]
    assert list(site.parent.get("status")["waiting"]) == ["B"]
    assert site.parent.call("DELETE", f"lightpaths/{gone}")[0] == 204
    site.start("B")
    site.wait_until_ready()
    assert [process.ids() for process in site.all] == [[kept]] * 3


def test_a_hanging_domain_is_named_and_is_waited_for_only_once(site):
    """A wait for each request of the batch would outlast the caller."""
    site.parent.connect("A3", "B3")
    with hanging(site["B"]):
        status, problem = site.parent.connect("A3", "B3")
        assert status == 503
        assert "domain B gave no answer in 5 s" in problem["error"]
        batch = [{"source": "A3", "target": target} for target in [*["B3"] * 40, "A1"]]
        *refused, inside = site.parent.call("POST", "batches", batch)[1]
        assert {outcome["error"] for outcome in refused} == {problem["error"]}
    site.wait_until_ready()
    assert site["A"].ids() == site.parent.ids() == [*site["B"].ids(), inside["id"]]
    assert site.parent.connect("A3", "B3")[0] == 201


def test_a_route_goes_round_a_dead_domain(tmp_path):
    (network := tmp_path / "square.yaml").write_text(SQUARE)
    with split(tmp_path, network, "--scheme", "none") as site:
        site.start()
        direct = site.parent.connect("A1", "C1")[1]["id"]
        assert (site["B"].ids(), site["D"].ids()) == ([direct], [])
        site["B"].kill()
        status, round_about = site.parent.connect("A1", "C1")
        assert (status, site["D"].ids()) == (201, [round_about["id"]])


def test_a_switch_that_hangs_fails_the_request_and_is_not_named_to_the_parent(site):
    site["B"].switches["B3"].silent = True
    status, problem = site.parent.connect("A3", "B2")
    assert status == 503
    assert "a switch of domain B did not confirm" in problem["error"]
    assert "B3" not in problem["error"]
    assert site["B"].get("status")["waiting"]["B3"] == "not connected"
    site["B"].plug_in("B3")
    site.wait_until_ready()
    assert site.holdings() == [([], {})] * 2


def test_a_switch_that_reconnects_200_times_gets_its_rules_again_and_leaks_nothing(site):
    domain = site["A"]
    domain.connect("A3", "A1")

    def reconnect(times):
        for _ in range(times):
            domain.switches["A3"].close()
            domain.plug_in("A3")
            until(lambda: domain.switches["A3"].log)
        site.wait_until_ready()
        return footprint(domain.process.pid)

    (kib, files), (kib_after, files_after) = reconnect(10), reconnect(200)
    assert kib_after < kib + 2048 and files_after < files + 5


def test_a_domain_starts_and_serves_without_the_parent(site):
    across, inside = (site.parent.connect("A3", end)[1]["id"] for end in ("B3", "A1"))
    site.parent.kill()
    site.start("A")
    domain = site["A"]
    own = domain.connect("A1", "A2")[1]["id"]
    assert domain.connect("A1", "B2")[0] == 400
    assert domain.call("DELETE", f"lightpaths/{across}")[0] == 409
    assert domain.call("DELETE", f"lightpaths/{inside}")[0] == 204
    site.start("parent")
    assert (site.parent.ids(), domain.ids()) == ([across], [across, own])


def test_concurrent_requests_get_a_channel_each_until_there_is_none(site):
    asks = [("parent", "B3"), ("A", "A1"), ("parent", "A2"), ("A", "A2")] * 6
    with ThreadPoolExecutor(len(asks)) as pool:
        answers = list(pool.map(lambda ask: site[ask[0]].connect("A3", ask[1]), asks))
    made = [answer["id"] for status, answer in answers if status == 201]
    assert {status for status, _ in answers} == {201, 409}
    assert sorted(made) == sorted(site["A"].ids())
    view = site["A"].get("view")
    tracks = [s["track"] for s in view["switchings"] if s["track"]]
    channels = [tuple(hop) for track in tracks for hop in track["hops"] if hop]
    channels += [(link, n) for link, spare in view["spare"].items() for n in set(spare)]
    assert len(set(channels)) == len(channels) > len(tracks) == len(made)


@pytest.mark.parametrize(("name", "target"), [("A", "A1"), ("parent", "B3")])
def test_a_key_gives_one_lightpath_across_races_and_restarts(site, name, target):
    def ask(_=None):
        return site[name].connect("A3", target, key="order 17")

    with ThreadPoolExecutor(6) as pool:
        first, *others = pool.map(ask, range(6))
    site.start(name)
    assert [*others, ask()] == [first] * 6
    assert site[name].ids() == [first[1]["id"]]
    status, problem = site[name].connect("A2", target, key="order 17")
    assert (status, "another request" in problem["error"]) == (400, True)
    site[name].call("DELETE", f"lightpaths/{first[1]['id']}")
    assert ask()[1]["id"] != first[1]["id"]
