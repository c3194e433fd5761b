"""The page and `halo trace` on a testbed with a flexible grid."""

import json

import pytest

from tests.live import running

pytestmark = pytest.mark.testbed

NETWORK = {
    "domains": {"West": list("abc"), "East": list("xyz")},
    "links": [
        {"ends": list(ends), "km": 400} for ends in ("ab", "bc", "ca", "xy", "yz", "zx", "bx", "cy")
    ],
}


def test_the_page_and_the_trace_show_the_live_plan_s_slots_and_regenerators(browser, tmp_path):
    (file := tmp_path / "network.json").write_text(json.dumps(NETWORK))
    flags = "--grid", "flex", "--conversion", "borders", "--wavelengths", 80
    with running(tmp_path / "halo", file, *flags) as lab:
        lab.run("connect", "a", "z")
        (path,) = lab.json("show")["lightpaths"]
        traced = lab.json("trace", 1)
        assert traced["regenerators"] == path["regenerators"] != []
        assert [s["width"] for s in traced["steps"][:-1]] == [h["width"] for h in path["working"]]

        lab.run("cut", path["working"][0]["link"])
        browser.open(lab.operator.status()["page"]["url"])
        browser.click("#lightpaths button")
        browser.until(browser.detours)
        assert browser.each("#regenerators button") == lab.json("trace", 1)["regenerators"]
        assert all("slots " in hop for hop in browser.each("#route .slots"))
        assert browser.errors() == []
