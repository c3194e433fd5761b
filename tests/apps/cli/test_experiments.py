"""`simulate`, `sweep`, `compare` and `reproduce`, as a user runs them."""

import csv
import json

import pytest

from halo_sdn.controller.schemes.registry import scheme_names
from tests.plans import planned
from tests.support import ROOT, halo, halo_json


def rows_of(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def assert_drawn(folder, *names):
    for name in names:
        assert (folder / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert (folder / f"{name}.pdf").read_bytes().startswith(b"%PDF")


def test_simulate_repeats_whatever_the_hash_seed():
    command = "simulate us-regions --wavelengths 8 --requests 300 --load 15 --seed 4 --survival"
    one, other = (
        halo_json(*command.split(), "--updates", "period:1", env={"PYTHONHASHSEED": seed})
        for seed in "12"
    )
    assert one.pop("requests_per_second") > 0 < other.pop("requests_per_second")
    assert one == other
    assert (
        one["blocking_ci95"][0] < one["blocking"] == one["blocked"] / 300 < one["blocking_ci95"][1]
    )
    assert (one["requests"], len(one["survival"]["pairs"])) == (300, 42 * 41 // 2)


def test_simulate_tells_a_person_which_requests_of_a_trace_were_blocked(tmp_path):
    (trace := tmp_path / "trace.csv").write_text("source,target,count\nA1,A2,2\n")
    flags = [
        "--wavelengths",
        "2",
        "--scheme",
        "dedicated",
        "--list-blocked",
        "--survival",
        "--warm-up",
        "1",
    ]
    told = halo("simulate", "three-domains", "--trace", trace, *flags).stdout
    assert "1, after 1 to warm up" in told and "availability" in told


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        ("--load nan", "--load must be"),
        ("--requests 0", "--requests must be"),
        ("--updates period:0", "period:TIME"),
        ("--trace absent.csv", "no such file"),
    ],
)
def test_simulate_refuses_bad_input(flags, complaint):
    assert complaint in halo("simulate", "njlata", *flags.split(), status=2).stderr


def test_sweep_prints_the_rows_that_it_writes(tmp_path):
    (tmp_path / "=$x^$.csv").write_text("a,b\nb,c\nc,a\n")
    text = "network: =$x^$.csv\nschemes: [none, msp]\nloads: [1, 2]\nseeds: [5, 6]\nrequests: 50"
    (tmp_path / "grid.yaml").write_text(text)
    rows = halo_json("sweep", "grid.yaml", "--out", "out", "--workers", 0, cwd=tmp_path)
    written = rows_of((out := tmp_path / "out") / "results.csv")
    assert {row.pop("network") for row in written} == {"'=$x^$.csv"}
    assert {row.pop("network") for row in rows} == {"=$x^$.csv"}
    assert written == [{k: "" if v is None else str(v) for k, v in row.items()} for row in rows]
    record = json.loads((out / "record.json").read_text())
    assert (record["seeds"], record["experiment"], len(rows)) == ([5, 6], text, 8)
    assert_drawn(out, "blocking", "redundancy")


def test_a_sweep_finds_plug_ins_beside_its_file_and_runs_an_edited_one_again(tmp_path):
    (study := tmp_path / "study").mkdir()
    scheme, policy = (
        (ROOT / "examples" / name).read_text() for name in ("two_hops.py", "fewest_domains.py")
    )
    (study / "grid.yaml").write_text(
        "network: three-domains\nrequests: 30\nschemes: [msp, {scheme: s.py, routing: [~, r.py]}]"
    )

    def spare_and_reused(scheme, policy, workers):
        (study / "s.py").write_text(scheme)
        (study / "r.py").write_text(policy)
        done = halo("sweep", "study/grid.yaml", "--workers", workers, "--json", cwd=tmp_path)
        return [row["spare"] for row in json.loads(done.stdout)], done.stderr

    before, _ = spare_and_reused(scheme, policy, 1)
    after, told = spare_and_reused(scheme := scheme.replace("HOPS = 2", "HOPS = 1"), policy, 0)
    assert "1 of them from before" in told and after[0] == before[0] and after[1] != before[1]
    assert "2 of them from before" in spare_and_reused(scheme, policy + "# Edited.\n", 0)[1]


def test_compare_has_every_scheme_as_the_planner_plans_it(tmp_path):
    rows = halo_json("compare", "three-domains", "--demands", "random:20", "--out", tmp_path)
    assert [row["scheme"] for row in rows] == scheme_names()
    for row in rows:
        summary = planned("three-domains", "random:20", row["scheme"]).plan().summary()
        assert (row["spare"], row["blocked"]) == (summary["spare"], summary["blocked"])
        assert (row["one_cut"] == 1) == (row["spare"] > 0)
        assert row["two_cuts"] < row["one_cut"] and row["rules"] > 0
    assert len(rows_of(tmp_path / "compare.csv")) == len(rows)
    assert_drawn(tmp_path, "compare")


def test_compare_sets_groomed_circuits_apart_unless_each_fills_a_wavelength(tmp_path):
    def compared(units, *flags):
        (file := tmp_path / "demands.csv").write_text(f"source,target,units\nA1,B3,{units}\n")
        schemes = "--scheme", "mdg", "--scheme", "none", "--scheme", "green"
        return halo("compare", "three-domains", "--demands", file, *schemes, *flags, cwd=tmp_path)

    groomed, whole, _ = compared(3).stdout.split("\n\n")
    assert "25.0% of a wavelength" in groomed and "mdg" in groomed and "green" in groomed
    assert "whole wavelength" in whole and "none" in whole and "green" not in whole
    sizes = [
        (r["groomed"], r["request_wavelengths"]) for r in rows_of(tmp_path / "results/compare.csv")
    ]
    assert sizes == [("True", "0.25"), ("False", "1"), ("True", "0.25")]
    assert "wavelength" not in compared(12).stdout


def test_reproduce_quick(tmp_path):
    findings = halo_json("reproduce", "--quick", "--out", tmp_path)
    papers = ["mhcp", "spavt", "ldccl", "lfca", "green", "watts", "optics"]
    assert list(dict.fromkeys(finding["paper"] for finding in findings)) == papers
    assert rows_of(tmp_path / "claims.csv") == findings
    exact = [f["verdict"] for f in findings if f["claim"].startswith(("On NJ", "11 nodes"))]
    assert exact == ["holds"] * 3
    assert_drawn(tmp_path, *papers)
