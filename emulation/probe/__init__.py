"""Real frames, both ways on many services at once, and an account of what became of them."""

from .client import Probe
from .stats import DirectionStats, ServiceStats

__all__ = ["DirectionStats", "Probe", "ServiceStats"]
