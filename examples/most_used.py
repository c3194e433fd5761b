"""A spectrum assignment of your own: the wavelength that most other links use already.

    halo plan nsfnet --demands random:60 --conversion borders --assignment examples/most_used.py

That leaves other wavelengths free from end to end, for the long lightpaths to come.
"""

from halo_sdn import SpectrumChoice


def most_used(choice: SpectrumChoice) -> int:
    """Of the first slots that would do, the busiest. Of equals, `max` keeps the lowest."""
    return max(choice.starts, key=choice.in_use)
