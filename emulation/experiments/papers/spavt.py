"""Wang, Guo et al.: sub-paths on a virtual topology, against whole paths and equal parts."""

from ..charts import Chart, bars_note, panels
from .bench import StudyContext, where
from .verdicts import (
    ClaimCheck,
    everywhere,
    percent,
    savings,
    span,
)


def study(bench: StudyContext) -> tuple[list[ClaimCheck], Chart]:
    groups = bench.sweep("spavt", requests=[50, 100])
    spavt, tight = where(groups, scheme="spavt"), where(groups, max_switch_us=4500)
    fewer_blocks = savings(where(tight, scheme="spavt"), where(tight, scheme="spp"), "blocking")
    loose = [e for group in where(spavt, max_switch_us=7000) if (e := group.estimate("blocking"))]
    fewer_runs = savings(spavt, where(groups, scheme="ssp"), "dijkstra_runs")
    findings = [
        everywhere(
            "Far less blocking than SPP at 4,500 µs",
            span(fewer_blocks),
            (each.mean >= 0.5 and each.low > 0 for each in fewer_blocks),
            "blocking is at most half SPP's, and clearly lower,",
            "points",
        ),
        everywhere(
            "Nearly no blocking at 7,000 µs",
            f"at best {percent(min(loose))}, at worst {percent(max(loose))}",
            (each.mean < 0.01 for each in loose),
            "blocking is under 1%",
            "points",
        ),
        everywhere(
            "30 to 50% fewer Dijkstra runs than SSP",
            span(fewer_runs),
            (each.mean >= 0.3 and each.low > 0 for each in fewer_runs),
            "there are at least 30% fewer, and clearly fewer,",
            "points",
        ),
    ]
    drawn = [
        p for figure in ("blocking", "dijkstra_runs") for p in panels(groups, "requests", figure)
    ]
    return findings, Chart("SPAVT against SPP and SSP, 100 wavelengths", drawn, bars_note(groups))
