"""Real frames, both ways on many services at once, and an account of what became of them."""

from .client import Probe
from .tally import Tally, Window

__all__ = ["Probe", "Tally", "Window"]
