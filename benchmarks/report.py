"""Formats figures with their spread and their ratios, as Markdown tables."""

import os
import platform
import re
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from math import ceil, floor, log10
from pathlib import Path
from statistics import median
from typing import NamedTuple


class Row(NamedTuple):
    """One line of a benchmark's table."""

    what: str
    figure: str
    #: The figure against its floors or peers. A row that is itself a floor or a peer has none.
    ratios: Sequence[str] = ()


def ratio(value: float, reference: float, name: str) -> str:
    """A value against the reference of this name, as in "1.25 times the floor"."""
    return f"{short(value / reference)} times {name}"


def short(value: float) -> str:
    """A number to three significant digits."""
    places = 2 - floor(log10(abs(value))) if value else 0
    return f"{round(value, places):,.{max(places, 0)}f}"


def spread(values: Sequence[float], unit: str) -> str:
    """The median of some repeats, and their range."""
    return f"{short(median(values))} {unit} ({short(min(values))}–{short(max(values))})"


def percentile(values: Sequence[float], share: float) -> float:
    """The percentile by nearest rank, so a value that was measured. `share` is 0.95 for p95."""
    return sorted(values)[ceil(share * len(values)) - 1]


def tail(ms: Sequence[float]) -> str:
    """The median, 95th percentile and worst of some times, and how many there were."""
    p50, p95, worst = (short(percentile(ms, share)) for share in (0.5, 0.95, 1))
    return f"p50 {p50}, p95 {p95}, worst {worst} ms of {len(ms)}"


def seconds(work: Callable[[], object]) -> float:
    """Call `work`, and return how long it took."""
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def table(rows: Iterable[Row]) -> Iterator[str]:
    """The lines of a Markdown table."""
    yield "| what | figure | ratio |"
    yield "|---|---|---|"
    for what, figure, ratios in rows:
        yield f"| {what} | {figure} | {'; '.join(ratios)} |"


def machine() -> str:
    """The hardware and software that the figures come from, in one line."""
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return (
        f"{model[1] if model else platform.machine()}, {len(os.sched_getaffinity(0))} cores, "
        f"Linux {platform.release()}, Python {platform.python_version()}"
    )
