"""The file of `--formats`."""

import json

import pytest

from halo_sdn.controller.errors import BadInput
from halo_sdn.controller.formats.readers.modulation_formats import read_formats
from halo_sdn.controller.model.modulation import DEFAULT_FORMATS, ModulationFormat

FIRST = "- {name: A, gbps_per_slot: 50}\n"


@pytest.fixture
def formats(tmp_path, warnings):
    def formats(text):
        (path := tmp_path / "formats.yaml").write_text(text)
        return read_formats(path, warnings.append)

    return formats


def test_a_format_has_a_reach_or_a_gsnr_or_both_or_neither(formats, warnings):
    assert formats("""
        - {name: 16QAM, gbps_per_slot: 50, reach_km: 625}
        - {name: 8, gbps_per_slot: 37.5, min_gsnr_db: 0}
        - {Name: " QPSK ", gbps-per-slot: 25, Reach (km): 2.5e3, min_gsnr_dB: -1.5}
        - {name: BPSK, gbps_per_slot: 12.5}
    """) == (
        ModulationFormat("16QAM", 50, 625),
        ModulationFormat("8", 37.5, None, 0),
        ModulationFormat("QPSK", 25, 2500, -1.5),
        ModulationFormat("BPSK", 12.5),
    )
    assert not warnings


@pytest.mark.parametrize("endless", ["", "null", "~", ".inf", ".Inf", "Infinity"])
def test_a_reach_may_be_without_end(formats, endless):
    text = f"- name: A\n  gbps_per_slot: 1\n  reach_km: {endless}\n  min_gsnr_db: null\n"
    assert formats(text) == (ModulationFormat("A", 1),)


def test_the_formats_of_a_plan_are_read_back(formats, warnings):
    listed = [each.document() for each in DEFAULT_FORMATS]
    assert formats(json.dumps(listed)) == DEFAULT_FORMATS
    assert formats(json.dumps({"formats": listed})) == DEFAULT_FORMATS
    assert not warnings
    plan = {"scheme": "mhcp", "optics": {"guard": 2, "formats": listed}}
    assert formats(json.dumps(plan)) == DEFAULT_FORMATS
    assert [each.partition(": ")[2] for each in warnings] == [
        "read only the formats, and ignored 'guard'"
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[]", "line 1: no format is listed"),
        ("# mine\nformats: []", "line 2: no format is listed"),
        ("formats:", "line 1: no format is listed"),
        ("name: A\ngbps_per_slot: 50", "line 1: the formats must be a list"),
        ("formats: QPSK", "line 1: the formats must be a list"),
        (FIRST + "- QPSK", "line 2: a format must be a mapping"),
        (FIRST + "- {gbps_per_slot: 25}", "line 2: a format has no name"),
        (FIRST + "- {name: B}", "line 2: 'B' has no gbps_per_slot"),
        (FIRST + "- {name: [B], gbps_per_slot: 1}", "line 2: a format's name must be a name"),
        (FIRST + "- name: B\n  raech_km: 5", "line 3: unknown key 'raech_km'; did you mean"),
        (FIRST + FIRST, "line 2: two formats have the name 'A'"),
        (FIRST + "- name: B\n  gbps_per_slot: fast", "line 3: gbps_per_slot of 'B' must be a num"),
        ("- {name: A, gbps_per_slot: 0}", "line 1: gbps_per_slot of 'A' must be above 0"),
        ("- {name: A, gbps_per_slot: -5}", "line 1: gbps_per_slot of 'A' must be above 0"),
        ("- name: A\n  gbps_per_slot: 1\n  reach_km: 0", "line 3: reach_km of 'A' must be above"),
        ("- {name: A, gbps_per_slot: 1, reach_km: -1}", "line 1: reach_km of 'A' must be above"),
        ("- {name: A, gbps_per_slot: 1, reach_km: .nan}", "line 1: reach_km of 'A' must be a num"),
        ("- {name: A, gbps_per_slot: 1, min_gsnr_db: -9e9}", "line 1: min_gsnr_db of 'A' must be"),
        ('[{"name": "A",\n "gbps_per_slot": true}]', "line 2: gbps_per_slot of 'A' must be a num"),
    ],
)
def test_a_fault_gets_one_line_with_its_place(formats, text, message):
    with pytest.raises(BadInput) as caught:
        formats(text)
    assert f"formats.yaml, {message}" in str(caught.value) and "\n" not in str(caught.value)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(BadInput, match=r"absent\.yaml: .*[Nn]o such file"):
        read_formats(tmp_path / "absent.yaml", print)
