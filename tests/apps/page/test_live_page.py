"""The page on a real testbed."""

import os
import re
import signal
from urllib.parse import urlsplit

import pytest
from selenium.webdriver import Keys

from halo_sdn.controller.protocol.requests import Request
from tests.live import http, is_running, until

pytestmark = pytest.mark.testbed


@pytest.fixture
def lab(shared_lab):
    return shared_lab


@pytest.fixture
def page(lab, browser):
    browser.open(lab.operator.status()["page"]["url"])
    return browser


def test_connect_cut_see_the_detour_and_the_rules(lab, page):
    assert "token" not in page.driver.current_url
    page.click("#pick")
    page.press("node", "A1")
    page.press("node", "C3")
    page.wait_for_notice("Connected A1 to C3")
    (path,) = lab.json("show")["lightpaths"]
    link = path["working"][0]["link"]

    page.press("link", link)
    page.wait_for_notice("1 lightpath rerouted, none down")
    assert lab.operator.testbed.cut_links() == [link]
    detour = next(d for d in path["detours"] if (d["link"], d["from"]) == (link, "A1"))
    assert page.detours() == {hop["link"] for hop in detour["hops"]}
    assert "on its detour" in page.text("#crossing")
    assert 0 < int(re.fullmatch(r"outage of (\d+) ms", page.text(".outage"))[1]) < 2000

    page.press("node", "A1")
    assert any("the detour bucket (live)" in rule for rule in page.rules())
    real = [lab.ofctl(f"dump-{kind}", "A1") for kind in ("flows", "groups", "meters")]
    assert len(page.rules()) == sum(map(len, real))

    page.press("link", link)
    page.wait_for_notice("Repaired")
    assert (page.detours(), page.text(".outage")) == (set(), "")
    page.click("#crossing button")
    page.click("[data-key=release]")
    page.wait_for_notice("Released")
    assert lab.operator.plan().lightpaths == []
    assert page.errors() == []


def test_it_follows_the_command_line(lab, page):
    lab.run("connect", "A1", "A2")
    page.until(lambda: "A1 to A2" in page.text("#lightpaths"))
    lab.run("cut", "A1", "A2")
    page.until(lambda: page.detours() == {"A4-A1", "A3-A4", "A2-A3"})
    lab.operator.cut(["A4-A1"])
    page.until(lambda: "restored" in page.text("#lightpaths"))
    assert page.detours() == {"A1-A3", "A2-A3"}
    lab.operator.repair()
    page.until(lambda: "working" in page.text("#lightpaths"))
    lab.operator.cut(["A1-A2"], silent=True)
    page.until(lambda: "down" in page.text("#lightpaths"))
    assert page.errors() == []


def test_a_lost_lightpath_and_a_refusal_are_explained(lab, page):
    lab.operator.connect(Request("B1", "B2"))
    lab.operator.cut(["B2-B3"])
    page.press("link", "B1-B2")
    page.wait_for_notice("1 down")
    assert page.text(".outage") == "no frames arrive"
    page.all("#source")[0].send_keys("A1")
    page.all("#target")[0].send_keys("A1")
    page.type(Keys.TAB, Keys.TAB, Keys.ENTER)
    refusal = lab.run("connect", "A1", "A1", status=2).stderr.removeprefix("error: ").strip()
    page.wait_for_notice(f"Could not connect A1 to A1: {refusal}")


def test_without_the_token_it_shows_nothing(lab, browser):
    page = lab.operator.status()["page"]
    assert urlsplit(page["url"]).fragment == f"token={(lab.folder / 'page/token').read_text()}"
    assert http(f"{page['api']}/api/v1/scene")[0] == 401
    browser.open(f"{page['api']}/#token=wrong")
    assert "needs its token" in browser.text("#notice")
    assert browser.all("#real .node") == []


def test_a_killed_page_can_be_restarted_at_its_address(lab, page):
    before = lab.operator.status()["page"]
    os.kill(before["pid"], signal.SIGKILL)
    until(lambda: not is_running(before["pid"]))
    page.wait_for_notice("does not answer")
    assert "`halo restart page`" in lab.run("status").stdout
    assert f"Page: {before['url']}" in lab.run("restart", "page").stdout
    page.until(lambda: not page.text("#notice"))
