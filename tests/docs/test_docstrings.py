"""The worked examples in the source's docstrings give what they show."""

import doctest
import importlib

import pytest

from tests.support import ROOT

MODULES = [
    ".".join(("halo_sdn", *file.relative_to(ROOT).with_suffix("").parts))
    for folder in ("controller", "apps", "emulation")
    for file in sorted((ROOT / folder).rglob("*.py"))
    if ">>> " in file.read_text()
]


@pytest.mark.parametrize("module", MODULES)
def test_the_examples_hold(module):
    result = doctest.testmod(importlib.import_module(module))
    assert result.attempted
    assert not result.failed
