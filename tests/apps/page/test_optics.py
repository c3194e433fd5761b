"""The spectrum, the sites and the regenerators on a saved page, held against the plan's JSON."""

from itertools import pairwise

import pytest
from selenium.webdriver import Keys

FLEXIBLE = "--grid", "flex", "--conversion", "borders", "--gbps", "50-400"
US = "us-regions", "--demands", "random:12"
#: A piece of a block: the block's first slot, and the number of slots that the piece spans.
PIECE = "[+e.dataset.first, +e.style.gridColumn.match(/\\d+/)]"


def blocks(browser, looks):
    """By its first slot, the width of each block with these classes, though it may wrap."""
    widths = {}
    for first, width in browser.each(f".spectrum [data-first]{looks}", PIECE):
        widths[first] = widths.get(first, 0) + width
    return widths


def on_link(link, routes):
    hops = (hop for route in routes for hop in route if hop["link"] == link)
    return {hop["wavelength"]: hop.get("width", 1) for hop in hops}


def slots_in(widths):
    return sorted(slot for first, width in widths.items() for slot in range(first, first + width))


def find(browser, name):
    browser.all("#query")[0].send_keys(name, Keys.ENTER)


def follow(browser, path):
    browser.type(Keys.ESCAPE)
    browser.click(f"#lightpaths [data-key='lightpath {path['id']}']")


def marked(browser, kind):
    return set(browser.each(f"#real .marks .{kind}", "e.dataset.id"))


@pytest.mark.parametrize(
    ("size", "flags"), [(8, ()), (4094, ()), (80, FLEXIBLE), (320, FLEXIBLE), (4094, FLEXIBLE)]
)
def test_the_strip_has_a_block_for_each_signal_and_stays_short(browser, show, size, flags):
    plan = show(*US, *flags, "--wavelengths", size)
    routes = [path["working"] for path in plan["lightpaths"]]
    link = max(plan["spare"], key=lambda link: len(on_link(link, routes)))
    working, spare = on_link(link, routes), plan["spare"][link]
    find(browser, link)
    assert blocks(browser, ".working") == working != {}
    assert slots_in(blocks(browser, ".spare")) == spare
    lit = sum(working.values())
    free = size - lit - len(spare)
    assert browser.each(".tally span") == [
        f"{lit} working",
        f"{len(spare)} spare",
        f"{free:,} free",
    ]
    unit = "slots" if flags else "wavelengths"
    assert f"{lit} of {size} {unit} lit" in browser.text(f"#real [data-id='{link}'] title")
    assert len(browser.all(".spectrum > div")) < 20


def test_a_block_is_picked_by_mouse_or_keys_and_a_cut_lights_whole_blocks(browser, show):
    plan = show(*US, *FLEXIBLE, "--wavelengths", 320)
    path = plan["lightpaths"][0]
    hop = path["working"][0]
    find(browser, cut := hop["link"])
    browser.click(f".spectrum [data-first='{hop['wavelength']}']")
    words = f"slots 1\N{EN DASH}{hop['width']}working, for lightpath {path['id']}"
    assert browser.each("#picked-block", "e.textContent") == [words]
    browser.type(Keys.ARROW_RIGHT)
    assert browser.text("#picked-block b") == browser.each("#channels .owner > b")[1]
    browser.type(Keys.ARROW_LEFT)
    browser.click("[data-key=cut]")
    browser.wait_for_notice(f"Cut {cut}")
    browser.click("#picked-block button")
    assert browser.text(".kind") == f"Lightpath {path['id']}"

    detours = [d["hops"] for p in plan["lightpaths"] for d in p["detours"] if d["link"] == cut]
    find(browser, link := detours[0][1]["link"])
    assert blocks(browser, ".spare.lit") == on_link(link, detours)


def test_sites_and_regenerators_are_marked_but_not_for_the_parent(browser, show):
    plan = show(*US, *FLEXIBLE, "--wavelengths", 320)
    assert marked(browser, "site") == set(plan["optics"]["sites"])
    path = max(plan["lightpaths"], key=lambda path: len(path["regenerators"]))
    follow(browser, path)
    assert marked(browser, "regenerator") == set(path["regenerators"])
    assert browser.text("#regenerators") == f"Regenerated at {', '.join(path['regenerators'])}"
    assert browser.each(".figures dd") == [f"{path['km']:,.0f} km", f"{path['gbps']} Gb/s"]
    assert browser.text("#formats").endswith(", ".join(path["formats"]))

    detour = next(d for d in path["detours"] if d["from"] == path["source"])
    assert f"Regenerated at {', '.join(detour['regenerators'])}" in browser.each("#detours small")
    browser.press("link", detour["link"])
    browser.wait_for_notice("Cut")
    follow(browser, path)
    assert marked(browser, "rerouted") == set(detour["regenerators"])
    browser.click("#parent-toggle")
    assert browser.all("#parent .route") and not browser.all("#parent .marks *")


def test_by_default_conversions_are_called_assumed_and_no_site_is_marked(browser, show):
    plan = show(*US)

    def changes(path):
        return sum(a["wavelength"] != b["wavelength"] for a, b in pairwise(path["working"]))

    follow(browser, path := max(plan["lightpaths"], key=changes))
    assert len(marked(browser, "regenerator")) == changes(path) > 0
    assert browser.text("#regenerators").startswith("Assumes a wavelength conversion at ")
    assert "Assumed conversion" in browser.text(".legend")
    assert "Site" not in browser.text(".legend") and not marked(browser, "site")


def test_a_margin_is_given_and_a_format_s_name_stays_text(browser, show, tmp_path):
    name = "<img src=x>"
    formats = tmp_path / "formats.yaml"
    formats.write_text(f"[{{name: '{name}', gbps_per_slot: 50, min_gsnr_db: 12}}]")
    links = [{"ends": list(ends), "km": 100, "gsnr_db": 25} for ends in ("ab", "bc", "ca")]
    plan = show({"links": links}, "--grid", "flex", "--formats", formats, "--wavelengths", 80)
    follow(browser, plan["lightpaths"][0])
    assert browser.each(".figures dd")[2:] == ["25.0 dB", "13.0 dB"]
    assert (browser.text("#formats"), browser.all("img")) == (f"Format: {name}", [])
