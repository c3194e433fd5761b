"""Real frames, both ways on many services at once, and an account of what became of them."""

from emulation.probe.client import Probe
from emulation.probe.tally import Tally, Window

__all__ = ["Probe", "Tally", "Window"]
