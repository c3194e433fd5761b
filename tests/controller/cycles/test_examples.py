"""The worked examples in the docstrings of the cycle searches give what they show."""

import doctest
import importlib
import pkgutil

from halo_sdn.controller import cycles


def test_the_examples_in_the_docstrings_hold():
    found = pkgutil.walk_packages(cycles.__path__, f"{cycles.__name__}.")
    results = [doctest.testmod(importlib.import_module(module.name)) for module in found]
    assert sum(result.attempted for result in results) > 0
    assert sum(result.failed for result in results) == 0
