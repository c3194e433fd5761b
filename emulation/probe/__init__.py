"""Numbered test frames, sent both ways on many services at once, to measure outages and losses.

`Probe` runs in the caller's process, and controls the `prober`, a process that sends and receives
the `frames`. The arithmetic is in `stats`.
"""

from .client import Probe
from .stats import DirectionStats, ServiceStats

__all__ = ["DirectionStats", "Probe", "ServiceStats"]
