"""`halo sweep`, `halo compare` and `halo reproduce`: studies that write tables and plots."""

from __future__ import annotations

import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from halo_sdn.controller.errors import Infeasible

from .options import (
    AsJson,
    DemandsOpt,
    NetworkArg,
    NetworkFlags,
    open_demands,
    with_network_flags,
)
from .output import emit, table, warn
from .progress import progress
from .scheme_options import with_scheme_options
from .simulate import CutRate, DefaultKm, RepairHours

if TYPE_CHECKING:
    from halo_sdn.controller.schemes.options import Options
    from halo_sdn.emulation.experiments.charts import Chart
    from halo_sdn.emulation.experiments.compare import Comparison
    from halo_sdn.emulation.experiments.figures import Row
    from halo_sdn.emulation.experiments.folder import ResultsFolder
    from halo_sdn.emulation.experiments.sweep import SweepResult
    from halo_sdn.emulation.simulator.intervals import Estimate

ExperimentArg = Annotated[
    str,
    typer.Argument(metavar="EXPERIMENT", help="A YAML file, or a bundled one such as staleness."),
]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for tables and plots.")]
Workers = Annotated[
    int | None,
    typer.Option(metavar="N", help="Local Dask workers: one a core by default, 0 for no Dask."),
]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Use this running Dask scheduler, not local workers."),
]
Schemes = Annotated[
    list[str] | None,
    typer.Option(
        "--scheme", metavar="NAME", help="A scheme to compare; may be repeated. By default all."
    ),
]
#: The columns that `compare` prints: each figure's heading and number format. Those of optics
#: are printed only where the rows have them.
_COMPARE_COLUMNS = {
    "blocked": ("blocked", ",d"),
    "bandwidth_blocking": ("of Gb/s", ".1%"),
    "gbps_carried": ("Gb/s", ",.0f"),
    "working": ("working", ",.0f"),
    "spare": ("spare", ",.0f"),
    "redundancy": ("redundancy", ".2f"),
    "detour_hops": ("detour", ".1f"),
    "detour_hops_max": ("longest", "d"),
    "detour_km_max": ("km", ",.0f"),
    "regenerators": ("regen.", ".2f"),
    "fragmentation": ("fragm.", ".2f"),
    "rules": ("rules", ",d"),
    "one_cut": ("1 cut", ".1%"),
    "two_cuts": ("2 cuts", ".1%"),
    "transit_node": ("node", ".0%"),
}


def sweep(
    experiment: ExperimentArg,
    out: Out = Path("results"),
    workers: Workers = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Simulate a grid of settings, and write CSV and plots. Run it again to resume."""
    from halo_sdn.emulation.experiments import sweep as sweeping
    from halo_sdn.emulation.experiments.charts import charts
    from halo_sdn.emulation.experiments.cluster import Cluster
    from halo_sdn.emulation.experiments.experiment import load_experiment
    from halo_sdn.emulation.experiments.folder import ResultsFolder

    grid = load_experiment(experiment, warn=warn)
    with Cluster(workers, scheduler, warn) as cluster, progress(grid.name, len(grid.runs)) as step:
        folder = ResultsFolder(out)
        done = sweeping.sweep(grid, folder, cluster, step)
    plots = charts(grid.title, done.groups, grid.x, grid.plots)
    _save_charts(plots, folder)
    for warning in done.warnings:
        warn(warning)
    for figure in grid.plots:
        if done.groups and figure not in plots:
            warn(f"no run has the figure {figure}, so it has no plot")
    if as_json:
        emit(done.rows)
    else:
        _print_sweep(done, list(plots))
    resumed = f", {done.resumed} of them from before" if done.resumed else ""
    print(f"{len(done.rows)} runs{resumed}; tables and plots are in {out}", file=sys.stderr)
    if done.traceback:
        print(done.traceback, file=sys.stderr)
    if done.failed:
        raise Infeasible(
            f"{len(done.failed)} of {len(done.rows)} runs failed, the first with: "
            f"{done.failed[0]['error']}\nresults.csv says which; run the sweep again to retry them"
        )


def _print_sweep(done: SweepResult, figures: list[str]) -> None:
    """Print a row for each combination of the settings that vary, with its figures over seeds."""
    from halo_sdn.emulation.experiments.charts import varying
    from halo_sdn.emulation.experiments.request_sizes import headings

    flags = varying(done.groups) or ["network", "scheme"]
    kinds = headings([group.request_size for group in done.groups])
    sections: dict[str, list[list[object]]] = {}
    for group, heading in zip(done.groups, kinds, strict=True):
        settings = [group.settings[flag] for flag in flags]
        cells: list[object] = ["-" if setting is None else setting for setting in settings]
        cells += [_estimate_cell(group.estimate(figure)) for figure in figures]
        sections.setdefault(heading, []).append(cells)
    _print_sections([*flags, *figures], sections)


def _print_sections(header: Sequence[str], sections: Mapping[str, list[list[object]]]) -> None:
    """Print a table for each set of rows that may be compared, under its heading."""
    for heading, rows in sections.items():
        if heading:
            print(heading)
        table(header, rows)
        if heading:
            print()
    if len(sections) > 1:
        print("The two tables carry different amounts of traffic, so compare only within each.")


def _estimate_cell(estimate: Estimate | None) -> str:
    """A mean, followed by its confidence interval if that has any width."""
    if estimate is None:
        return "-"
    mean, low, high = estimate
    if low < high:
        return f"{_short(mean)} ({_short(low)} to {_short(high)})"
    return _short(mean)


def _short(value: float) -> str:
    if value >= 1000:
        return f"{value:,.0f}"
    if 0.999 < value < 1:  # Three digits would round an availability to 1.
        return f"{value:.7g}"
    return f"{value:.3g}"


@with_scheme_options
@with_network_flags
def compare(
    options: Options,
    network_flags: NetworkFlags,
    network: NetworkArg,
    demands: DemandsOpt = "all-pairs",
    schemes: Schemes = None,
    out: Out = Path("results"),
    cut_rate: CutRate = 2,
    repair_hours: RepairHours = 12,
    default_km: DefaultKm = 100,
    as_json: AsJson = False,
) -> None:
    """Plan the same demands under every scheme: one table and one plot."""
    from halo_sdn.emulation.experiments import compare as comparing
    from halo_sdn.emulation.experiments.folder import ResultsFolder
    from halo_sdn.emulation.simulator.survival import FailureRates

    net = network_flags.open(network)
    wanted = open_demands(demands, net, options)
    failure_rates = FailureRates(cut_rate, repair_hours, default_km)
    folder = ResultsFolder(out)
    chosen = schemes or comparing.default_schemes(options)
    with progress("Comparing", len(chosen)) as step:
        comparison = comparing.compare(net, wanted, chosen, options, failure_rates, step, warn)
    rows = comparison.rows
    folder.write_table("compare.csv", rows)
    title = f"Cost, blocking and survival by scheme: {len(wanted):,} demands on {net.name}"
    _save_charts({"compare": comparing.comparison_chart(title, comparison)}, folder)
    for row in rows:
        if row["error"]:
            warn(f"{row['scheme']}: {row['error']}")
    if as_json:
        emit(rows)
    else:
        _print_comparison(comparison)
    print(f"compare.csv, .png and .pdf are in {out}", file=sys.stderr)
    if comparison.plugin_error:
        raise comparison.plugin_error


def _print_comparison(comparison: Comparison) -> None:
    figures = [figure for figure in _COMPARE_COLUMNS if figure in comparison.rows[0]]
    cells = {
        heading: [_compare_cells(row, figures) for row in rows]
        for heading, rows in comparison.sections.items()
    }
    _print_sections(["scheme", *(_COMPARE_COLUMNS[figure][0] for figure in figures)], cells)
    print("Detours are in hops. The last three columns are the demands that survive.")
    if "regenerators" in figures:
        print("km is the longest detour's length, and regen. the regenerators for each lightpath.")
    if "gbps_carried" in figures:
        print("Working and spare are in slots. Gb/s is what is carried; fragm. is fragmentation.")


def _compare_cells(row: Row, figures: Sequence[str]) -> list[object]:
    cells: list[object] = [row["scheme"]]
    for figure in figures:
        value, (_, number_format) = row[figure], _COMPARE_COLUMNS[figure]
        cells.append("-" if value is None else format(value, number_format))
    return cells


def reproduce(
    papers: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[PAPER]...", help="mhcp, spavt, ldccl, lfca, green, watts or optics."
        ),
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Few seeds and short runs.")] = False,
    out: Out = Path("results"),
    workers: Workers = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Re-run the papers' experiments, and set each claim beside our figure."""
    from halo_sdn.emulation.experiments import papers as studies
    from halo_sdn.emulation.experiments.cluster import Cluster
    from halo_sdn.emulation.experiments.folder import ResultsFolder

    chosen = studies.choose(papers)
    rows = []
    with Cluster(workers, scheduler, warn) as cluster:
        folder = ResultsFolder(out)
        for paper, study in chosen.items():
            findings, chart = study(studies.StudyContext(folder, cluster, quick, progress))
            _save_charts({paper: chart}, folder)
            rows += [finding.row(paper) for finding in findings]
            # Written after each paper, so that an interrupted run keeps what it has found.
            folder.write_table("claims.csv", rows)
    if as_json:
        emit(rows)
    else:
        for row in rows:
            print(f"{row['paper']}: {row['claim']}\n  {row['verdict']}: {row['ours']}")
    if quick:
        warn("--quick only shows that everything runs; its verdicts rest on too few requests")
    print(f"claims.csv, with the rule for each verdict, and plots are in {out}", file=sys.stderr)


def _save_charts(charts: Mapping[str, Chart], folder: ResultsFolder) -> None:
    from ..plots.charts import save_chart

    for name, chart in charts.items():
        save_chart(chart, folder.path / name)
