from xml.etree import ElementTree

import pytest

from halo_sdn.apps.plots.cycles import Panel, draw_cycles
from halo_sdn.apps.plots.geometry import Sheet
from halo_sdn.controller.cycles.cycle import Cycle
from halo_sdn.controller.errors import BadInput
from halo_sdn.controller.model.network import Link, Network, Place

NAMES = (r"$\frac$", "<b>&amp;", "_東京")
LINKS = tuple(Link(f"e{n}", (NAMES[n % 3], NAMES[(n + 1) % 3]), 8) for n in range(4))
NETWORK = Network("net", {"all": NAMES}, LINKS)
PANELS = [Panel({"$x^$": Cycle(NAMES, ("e0", "e1", "e2"))})]


def test_names_are_drawn_as_they_were_typed(tmp_path):
    draw_cycles(NETWORK, PANELS, tmp_path / "a.svg", ["$a_$ \x01"])
    texts = {text.strip() for text in ElementTree.parse(tmp_path / "a.svg").getroot().itertext()}
    assert {*NAMES, "$x^$", "$a_$"} <= texts


@pytest.mark.parametrize(("suffix", "magic"), [("PNG", b"\x89PNG"), ("pdf", b"%PDF")])
def test_a_picture_repeats(tmp_path, suffix, magic):
    paths = [tmp_path / f"{name}.{suffix}" for name in "ab"]
    for path in paths:
        draw_cycles(NETWORK, PANELS * 2, path)
    assert paths[0].read_bytes().startswith(magic)
    assert paths[0].read_bytes() == paths[1].read_bytes()


def test_a_file_that_cannot_be_written_is_bad_input(tmp_path):
    (tmp_path / "a.svg").mkdir()
    with pytest.raises(BadInput, match="cannot draw"):
        draw_cycles(NETWORK, PANELS, tmp_path / "a.svg")


def test_parallel_links_and_nodes_in_one_place_are_drawn_apart():
    places = dict.fromkeys(NAMES[:2], Place(4, 52)) | {NAMES[2]: Place(5, 52)}
    sheet = Sheet(Network("net", {"all": NAMES}, LINKS, places=places))
    assert abs(sheet.at[NAMES[0]] - sheet.at[NAMES[1]]) > 0.15
    assert abs(sheet.curves["e0"] - sheet.curves["e3"]).max() > 0.03
