"""`halo plan --html`, opened from a file."""

from itertools import combinations

import pytest
from selenium.webdriver import ActionChains, Keys

from halo_sdn.apps.page.saved import save_page
from halo_sdn.controller.formats.load import network_from
from halo_sdn.controller.model.network import Demand
from halo_sdn.controller.model.wiring import wire
from halo_sdn.controller.planning.inspection.explain import explain
from halo_sdn.controller.planning.planner import Planner
from tests.support import halo, halo_json

#: A name that would run a script if the page ever took it for markup.
HOSTILE_NAME = "</script><img src=x onerror=\"document.title='owned'\">"
STATE_WORDS = {"working": "working", "exposed": "working, exposed", "detour": "on its detour"}


def test_a_what_if_cut_shows_the_plans_detours_and_wavelengths(browser, show):
    plan, link = show("three-domains", "--demands", "random:8"), "A2-B1"
    browser.press("link", link)
    browser.wait_for_notice(f"Cut {link}")
    detours = [d for p in plan["lightpaths"] for d in p["detours"] if d["link"] == link]
    assert browser.detours() == {hop["link"] for d in detours for hop in d["hops"]} != set()
    working = {
        hop["wavelength"]: path["id"]
        for path in plan["lightpaths"]
        for hop in path["working"]
        if hop["link"] == link
    }
    assert browser.each(".spectrum .working", "+e.textContent") == sorted(working)
    assert browser.each(".spectrum .spare", "+e.textContent") == plan["spare"][link]
    for wavelength, owner in working.items():
        assert f"λ{wavelength}working, for lightpath {owner}" in browser.each(
            ".owner", "e.textContent"
        )
    browser.click("#repair-all")
    browser.until(lambda: not browser.detours())
    browser.press("link", link, shift=True)
    assert browser.text("[data-key=cut]") == "Cut"


@pytest.mark.parametrize("scheme", ["mhcp", "spp"])
def test_states_and_rules_agree_with_the_planner_under_many_cuts(browser, tmp_path, scheme):
    network = network_from(halo_json("import", "three-domains"))
    planner = Planner(network, scheme)
    planner.carry([Demand(*ends) for ends in list(combinations(network.nodes, 2))[::5]])
    plan, wiring, cut, seen = planner.plan(), wire(network), [], set()
    save_page(plan, planner.parent.parent_topology, tmp_path / "plan.html")
    browser.open((tmp_path / "plan.html").as_uri())
    for link in ("A1-A2", "A2-B1", "A2-A3"):
        cut.append(link)
        browser.press("link", link)
        browser.wait_for_notice(f"Cut {link}")
        browser.press("node", "A2")
        explained = explain(plan, "A2", plan.tables(wiring)["A2"], wiring, down=cut)
        assert browser.rules() == [rule.text for rule in explained][:100]
        browser.type(Keys.ESCAPE)
        row = "[e.querySelector('b').textContent, e.querySelector('.state').lastChild.data]"
        states = {path.id: path.state(cut) for path in plan.lightpaths}
        assert dict(browser.each("#lightpaths li", row)) == {
            name: STATE_WORDS.get(state, state) for name, state in states.items()
        }
        seen.update(states.values())
    assert {"detour", "exposed", "down"} <= seen


def test_the_keyboard_reaches_everything(browser, show):
    network = show("three-domains", "--demands", "random:8")["network"]
    browser.type(Keys.TAB * 3)
    reached = []
    for _ in range(12 + 17):
        reached.append(browser.focused())
        browser.type("n")
    nodes = [node for members in network["domains"].values() for node in members]
    assert sorted(reached) == sorted(nodes + [link["id"] for link in network["links"]])

    browser.type(Keys.ENTER)
    assert browser.rules() and browser.text("h2") == "A1"
    browser.type("n", Keys.ENTER)
    browser.wait_for_notice("Cut A1-A2")
    assert browser.focused() == "A1-A2"
    browser.type(" ")
    browser.wait_for_notice("Repaired A1-A2")

    def across():
        return browser.each("#real :focus circle", "e.getBoundingClientRect().x")[0]

    before = across()
    browser.type(Keys.ARROW_RIGHT)
    assert across() > before
    browser.all("#query")[0].send_keys("b3-c", Keys.ENTER)
    assert (browser.focused(), browser.text("h2")) == ("B3-C3", "B3-C3")
    browser.all("[data-key=cut]")[0].send_keys(Keys.ENTER)
    browser.wait_for_notice("Cut B3-C3")
    assert browser.focused() == "cut"


def test_a_drag_pans_and_cuts_nothing(browser, show):
    show("three-domains", "--demands", "random:1")
    middle = browser.all("#real .link circle")[0]
    before = middle.rect["x"]
    ActionChains(browser.driver, duration=0).drag_and_drop_by_offset(middle, 30, 0).perform()
    browser.until(lambda: middle.rect["x"] == pytest.approx(before + 30, abs=1))
    assert browser.all(".cross") == []


def test_the_parents_map_has_no_interior_name(browser, show):
    """West's two triangles hang on a bridge, which the parent knows under opaque names."""
    pairs = ["a-b", "b-c", "c-a", "c-d", "d-e", "e-f", "f-d", "a-x", "f-x"]
    domains = {"West": list("abcdef"), "East": ["x"]}
    show({"domains": domains, "links": [pair.split("-") for pair in pairs]})
    browser.click("#parent-toggle")
    names = sorted(browser.each("#parent .name"))
    assert names == ["West#gate1", "West#gate2", "a", "f", "x"]
    assert sorted(browser.each("#parent .link title")) == ["West#link1", "a-x", "f-x"]


def test_names_stay_text_and_parallel_links_are_apart(browser, show):
    links = [
        {"id": HOSTILE_NAME, "ends": [HOSTILE_NAME, "__proto__"]},
        {"id": "twin", "ends": ["__proto__", HOSTILE_NAME]},
    ]
    show(
        {
            "name": HOSTILE_NAME,
            "domains": {HOSTILE_NAME: [HOSTILE_NAME, "__proto__"]},
            "links": links,
        }
    )
    browser.press("node", HOSTILE_NAME)
    assert any(HOSTILE_NAME in rule for rule in browser.rules())
    for link in (HOSTILE_NAME, "twin"):
        browser.press("link", link)
        browser.wait_for_notice(f"Cut {link}.")
        assert browser.text("h2") == link
    assert "1 down" in browser.text("#notice")
    assert browser.driver.title == f"{HOSTILE_NAME} · HALO"
    assert browser.all("img") == []


@pytest.mark.parametrize("network", ["us-regions", "europe-regions"])
def test_every_node_has_a_label_and_none_overlap(browser, show, network):
    domains = show(network, "--demands", "random:1")["network"]["domains"]
    assert sorted(browser.each("#real .name")) == sorted(n for d in domains.values() for n in d)
    boxes = browser.each("#real text", "e.getBoundingClientRect().toJSON()")
    for a, b in combinations(boxes, 2):
        wide = min(a["right"], b["right"]) - max(a["left"], b["left"])
        high = min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])
        assert min(wide, high) <= 1


def test_grooming_shows_circuits_power_and_what_is_blocked(browser, show):
    plan = show("three-domains", "--scheme", "green", "--wavelengths", "1")
    assert browser.each("#circuits b") == [circuit["id"] for circuit in plan["circuits"]]
    assert f"{plan['summary']['power']['watts']:,.0f} W" in browser.each(".figures dd")
    assert plan["blocked"][0]["reason"] in browser.text("#blocked")
    browser.click("#circuits button")
    assert browser.each("#carriers b") == plan["circuits"][0]["lightpaths"]


def test_a_bad_file_name_loses_nothing(tmp_path):
    (kept := tmp_path / "network.yaml").write_text("links: [[A, B]]")
    assert "must end in .html" in halo("plan", kept, "--html", kept, status=2).stderr
    assert "cannot write" in halo("plan", kept, "--html", tmp_path / "no/x.html", status=2).stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["links: [[A, B]]"]
