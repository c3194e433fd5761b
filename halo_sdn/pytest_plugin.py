"""The `halo_testbed` fixture. pytest finds it wherever HALO is installed."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import Any

import pytest

import halo_sdn


@pytest.fixture
def halo_testbed() -> Iterator[Callable[..., halo_sdn.Lab]]:
    """Call it as you would `halo_sdn.testbed`. What it starts is stopped when the test ends."""
    with ExitStack() as stack:

        def start(*arguments: Any, **options: Any) -> halo_sdn.Lab:
            stack.close()  # One at a time.
            return stack.enter_context(halo_sdn.testbed(*arguments, **options))

        yield start
