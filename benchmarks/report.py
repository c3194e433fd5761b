"""Figures with their spread, and tables of them."""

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
    what: str
    figure: str
    #: Each target that the figure has, with whether it is met.
    targets: Sequence[str] = ()


def at_most(value: float, limit: float, unit: str) -> str:
    return f"{short(value)} {unit}, at most {limit:,g}: {'met' if value <= limit else 'MISSED'}"


def at_least(value: float, limit: float, unit: str) -> str:
    return f"{short(value)} {unit}, at least {limit:,g}: {'met' if value >= limit else 'MISSED'}"


def short(value: float) -> str:
    """To three significant digits."""
    places = 2 - floor(log10(abs(value))) if value else 0
    return f"{round(value, places):,.{max(places, 0)}f}"


def spread(values: Sequence[float], unit: str) -> str:
    """The median of some repeats, and their range."""
    return f"{short(median(values))} {unit} ({short(min(values))}–{short(max(values))})"


def percentile(values: Sequence[float], share: float) -> float:
    """By nearest rank, so it is a value that was measured."""
    return sorted(values)[ceil(share * len(values)) - 1]


def tail(ms: Sequence[float]) -> str:
    p50, p95, worst = (short(percentile(ms, share)) for share in (0.5, 0.95, 1))
    return f"p50 {p50}, p95 {p95}, worst {worst} ms of {len(ms)}"


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def table(rows: Iterable[Row]) -> Iterator[str]:
    yield "| what | figure | target |"
    yield "|---|---|---|"
    for what, figure, targets in rows:
        yield f"| {what} | {figure} | {'; '.join(targets)} |"


def machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return (
        f"{model[1] if model else platform.machine()}, {len(os.sched_getaffinity(0))} cores, "
        f"Linux {platform.release()}, Python {platform.python_version()}"
    )
