"""`halo map`, `halo plan --map`, and the names on every map that Matplotlib draws."""

import json
from xml.etree import ElementTree

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PathCollection

from halo_sdn.apps.plots import cycles, network_map
from halo_sdn.apps.plots.geometry import Sheet
from halo_sdn.apps.plots.lettering import shortened
from halo_sdn.controller.formats.load import load_network, network_from
from tests.label_checker import check_labels, distance_to_box
from tests.plans import planned
from tests.support import halo, halo_json

ODD = [r"$\frac$", "</text><script/>", "_東京", "Łódź"]
ODD_RING = {"links": [[ODD[at - 1], ODD[at]] for at in range(4)]}


def texts_in(path):
    return {text.text for text in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")}


@pytest.fixture
def drawn(monkeypatch):
    """Keeps each figure's first axes and its sheet, in place of saving the figure."""
    found = {}

    def new_sheet(*arguments):
        found["sheet"] = Sheet(*arguments)
        return found["sheet"]

    def keep(figure, _):
        FigureCanvasAgg(figure)
        found["axes"] = figure.axes[0]

    for module in (cycles, network_map):
        monkeypatch.setattr(module, "Sheet", new_sheet)
        monkeypatch.setattr(module, "save", keep)
    return found


def lines_at(axes, zorder):
    """The two ends and the width of each line in one layer."""
    return [
        (complex(*line[0]), complex(*line[-1]), each.get_linewidth()[0])
        for each in axes.collections
        if isinstance(each, LineCollection) and each.zorder == zorder
        for line in each.get_segments()
    ]


@pytest.mark.parametrize("picture", ["map", "cycles", "small panels"])
@pytest.mark.parametrize("key", ["sndlib/germany50", "sndlib/janos-us-ca", "topozoo/Surfnet"])
def test_each_name_is_nearest_its_node_or_has_a_leader(drawn, tmp_path, key, picture):
    network, warnings, path = load_network(f"topohub:{key}"), [], tmp_path / "a.svg"
    if picture == "map":
        network_map.draw_map(network, path, warn=warnings.append)
    else:
        panels = [cycles.Panel({})] * (1 if picture == "cycles" else 2)
        cycles.draw_cycles(network, panels, path, warn=warnings.append)
    axes, at = drawn["axes"], drawn["sheet"].at
    dots = [each for each in axes.collections if isinstance(each, PathCollection)]
    assert {complex(*dot) for each in dots for dot in each.get_offsets()} == set(at.values())
    node_of = {shortened(node): node for node in at}
    names = {}
    for text in axes.texts:
        corners = text.get_window_extent().transformed(axes.transData.inverted()).get_points()
        names[node_of[text.get_text()]] = tuple(complex(*corner) for corner in corners)
    leaders = {
        min(names, key=lambda node: abs(at[node] - start) + distance_to_box(end, names[node])): (
            start,
            end,
        )
        for start, end, _ in lines_at(axes, 5)
    }
    check_labels(at, names, leaders, radius=0.045)
    assert bool(warnings) == (len(names) < len(at))
    assert picture == "small panels" or not warnings


def test_a_plans_map_shows_its_loads_and_cycles(drawn, tmp_path):
    plan = planned("three-domains", "random:12").plan()
    network_map.draw_map(plan.network, tmp_path / "a.svg", plan)
    at, document = drawn["sheet"].at, plan.document()

    def ends(a, b):
        return frozenset(node for node in at if min(abs(at[node] - a), abs(at[node] - b)) < 1e-6)

    hops = [hop["link"] for path in document["lightpaths"] for hop in path["working"]]
    load = {frozenset(link.ends): hops.count(link.id) for link in plan.network.links}
    width = {ends(a, b): width for a, b, width in lines_at(drawn["axes"], 3)}
    assert width.keys() == load.keys()
    assert all((width[a] < width[b]) == (load[a] < load[b]) for a in load for b in load)
    steps = [
        sorted((cycle["nodes"][index - 1], node))
        for cycle in document["cycles"]
        for index, node in enumerate(cycle["nodes"])
    ]
    assert (
        sorted(sorted(ends(a, b)) for a, b, _ in lines_at(drawn["axes"], 2)) == sorted(steps) != []
    )


def test_the_command_draws_names_as_they_were_typed(tmp_path):
    domains = {"$x^$": ODD[:2], "_B": ODD[2:]}
    (tmp_path / "odd.json").write_text(json.dumps(ODD_RING | {"domains": domains}))
    assert halo_json("map", "odd.json", cwd=tmp_path) == {"file": "map.svg", "nodes": 4, "links": 4}
    assert texts_in(tmp_path / "map.svg") == {*ODD, *domains, "border node"}


def test_a_plan_is_drawn_alike_as_it_is_made_and_from_its_file(tmp_path):
    flags = "--demands", "random:5", "--map", tmp_path / "a.svg"
    (tmp_path / "plan.json").write_text(halo("plan", "three-domains", *flags, "--json").stdout)
    halo("map", "--plan", "plan.json", "-o", "b.svg", cwd=tmp_path)
    assert (tmp_path / "a.svg").read_bytes() == (tmp_path / "b.svg").read_bytes()
    assert {"A1", "3 local p-cycles", "global p-cycle"} <= texts_in(tmp_path / "a.svg")


@pytest.mark.parametrize(
    ("command", "complaint"),
    [
        ("map njlata -o a.eps", "end its name in .png, .pdf, .svg"),
        ("map njlata -o absent/a.svg", "there is no folder absent"),
        ("map", "name a NETWORK, or give --plan"),
        ("map njlata --plan a.json", "a plan holds its network"),
        ("plan njlata --map a.json", "end its name in"),
    ],
)
def test_a_bad_target_is_refused(tmp_path, command, complaint):
    assert complaint in halo(*command.split(), status=2, cwd=tmp_path).stderr
    assert not any(tmp_path.iterdir())


def font_with(letters, path):
    """Write a font in which each of these letters is a triangle."""
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((500, 700))
    pen.lineTo((900, 0))
    pen.closePath()
    glyphs = dict.fromkeys([".notdef", "triangle"], pen.glyph())
    font = FontBuilder(1000)
    font.setupGlyphOrder(list(glyphs))
    font.setupCharacterMap(dict.fromkeys(map(ord, letters), "triangle"))
    font.setupGlyf(glyphs)
    font.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Triangles", "styleName": "Regular", "psName": "Triangles"})
    font.setupOS2()
    font.setupPost()
    font.save(path)
    return str(path)


def test_a_pdf_embeds_a_font_with_the_names_letters_or_warns(tmp_path, monkeypatch):
    installed, warnings, path = [], [], tmp_path / "a.pdf"
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: installed)
    monkeypatch.setattr(font_manager.fontManager, "ttflist", [*font_manager.fontManager.ttflist])
    network_map.draw_map(network_from(ODD_RING), path, warn=warnings.append)
    assert "no installed font has 京, 東" in warnings.pop()

    installed.append(font_with("東京", tmp_path / "triangles.ttf"))
    network_map.draw_map(network_from(ODD_RING), path, warn=warnings.append)
    pdf = path.read_bytes()
    assert not warnings
    assert pdf.startswith(b"%PDF") and b"+Triangles" in pdf and b"/Type3" not in pdf


def test_a_flexible_plan_s_map_counts_slots_fresh_or_saved(tmp_path):
    flags = "--grid", "flex", "--wavelengths", 80, "--demands", "random:1"
    plan = halo_json("plan", "us-regions", *flags, "--map", tmp_path / "fresh.svg")
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    halo("map", "--plan", tmp_path / "plan.json", "-o", tmp_path / "saved.svg")
    widest = max(hop["width"] for hop in plan["lightpaths"][0]["working"])
    for name in ("fresh.svg", "saved.svg"):
        assert f"{widest} working slots" in texts_in(tmp_path / name)
