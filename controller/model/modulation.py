"""Modulation formats: how many slots a rate needs, and how far each format reaches.

A format reaches so many kilometres, or as far as the signal keeps a generalised signal-to-noise
ratio (GSNR), or both. The default formats are the four that studies of flexible grids share.

    >>> DEFAULT_FORMATS[0].slots(100), DEFAULT_FORMATS[-1].slots(100)
    (2, 8)
    >>> round(gsnr_of(noise_of(20) + noise_of(20)), 2)
    16.97
"""

from dataclasses import dataclass
from math import ceil, expm1, inf, log1p, log10

from .network import Json


@dataclass(frozen=True, slots=True)
class ModulationFormat:
    """One way to modulate a signal. With neither limit, it reaches any distance."""

    name: str
    #: What it carries in one slot of 12.5 GHz.
    gbps_per_slot: float
    reach_km: float | None = None
    #: The least GSNR at which it can be received, with any system margin included.
    min_gsnr_db: float | None = None

    def slots(self, gbps: float) -> int:
        """How many slots carry a rate, without the guard band."""
        # Without the allowance, 2.1 / 0.7 would be a little over 3, and take a fourth slot.
        return max(1, ceil(gbps / self.gbps_per_slot - 1e-9))

    def document(self) -> Json:
        """The format as a plan lists it."""
        document: Json = {
            "name": self.name,
            "gbps_per_slot": self.gbps_per_slot,
            "reach_km": self.reach_km,
        }
        if self.min_gsnr_db is not None:
            document["min_gsnr_db"] = self.min_gsnr_db
        return document


DEFAULT_FORMATS = (
    ModulationFormat("16QAM", 50, 625),
    ModulationFormat("8QAM", 37.5, 1250),
    ModulationFormat("QPSK", 25, 2500),
    ModulationFormat("BPSK", 12.5),
)


def noise_of(gsnr_db: float) -> float:
    """A GSNR as ln(1 + noise / signal), which adds up over the links that a signal crosses.

    A ROADM levels the power of signal and noise together, so each link adds its noise in
    proportion to both. The usual sum of 1 / GSNR leaves that out, and is up to 0.5 dB too hopeful.
    """
    return log1p(10 ** (-gsnr_db / 10))


def gsnr_of(noise: float) -> float:
    """The GSNR in dB for a sum of `noise_of`."""
    return -10 * log10(expm1(noise)) if noise else inf
