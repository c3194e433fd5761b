"""What `simulate`, `compare` and `sweep` show of limited light and of a flexible grid."""

import re

import pytest

from tests.support import halo, halo_json

FLEXIBLE = ["--grid", "flex", "--wavelengths", 24, "--gbps", "50-200", "--conversion", "borders"]


def test_simulate_counts_slots_on_a_flexible_grid():
    def titles(*flags):
        lines = halo("simulate", "nsfnet", "--requests", 20, *flags).stdout.splitlines()
        return {re.split(r"\s{2,}", line.strip())[0] for line in lines}

    plain, flexible = titles(), titles(*FLEXIBLE)
    assert plain - flexible == {"channels"}
    assert flexible - plain >= {"slots", "regenerators", "carried", "fragmentation"}


def test_compare_agrees_with_the_plan(tmp_path):
    flags = ["nsfnet", "--demands", "random:30", "--scheme", "msp", *FLEXIBLE]
    plan = halo_json("plan", *flags)
    row, failed = halo_json("compare", *flags, "--scheme", "green", "--out", tmp_path)
    summary, lightpaths = plan["summary"], plan["lightpaths"]
    assert row["regenerators"] == pytest.approx(summary["regenerators"] / len(lightpaths), 1e-5)
    assert row["detour_km_max"] == max(d["km"] for path in lightpaths for d in path["detours"])
    assert row["gbps_carried"] == sum(path["gbps"] for path in lightpaths)
    assert row["fragmentation"] == summary["fragmentation"]
    assert failed["error"] and list(failed) == list(row)


def test_compare_weighs_blocking_by_rate(tmp_path):
    (line := tmp_path / "line.csv").write_text("source,target,km\nA,B,400\n")
    (demands := tmp_path / "demands.csv").write_text("source,target,gbps\nA,B,50\nA,B,200\n")
    flags = ["--grid", "flex", "--wavelengths", 6, "--scheme", "none", "--out", tmp_path]
    header, row, *_ = halo("compare", line, "--demands", demands, *flags).stdout.splitlines()
    cells = dict(zip(re.split(r"\s{2,}", header.strip()), row.split(), strict=True))
    assert (cells["blocked"], cells["of Gb/s"], cells["Gb/s"]) == ("1", "80.0%", "50")


def test_compare_adds_no_column_by_default(tmp_path):
    flags = ["nsfnet", "--demands", "random:3", "--scheme", "msp", "--out", tmp_path]
    (plain,), (limited,) = (halo_json("compare", *flags, *more) for more in ([], ["--reach", 9000]))
    added = ["regenerators", "working_regenerators", "detour_regenerators", "detour_km_max"]
    assert [column for column in limited if column not in plain] == added


def test_a_sweep_keeps_the_setting_gbps_apart_from_what_is_carried(tmp_path):
    (study := tmp_path / "study.yaml").write_text(
        "{network: nsfnet, scheme: none, grid: [fixed, flex], gbps: 40, requests: 10}"
    )
    fixed, flexible = halo_json("sweep", study, "--workers", 0, "--out", tmp_path)
    assert (fixed["gbps_carried"], flexible["gbps_carried"], flexible["gbps"]) == (None, 400, "40")
    assert (tmp_path / "fragmentation.png").exists()
