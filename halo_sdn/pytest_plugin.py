"""The `halo_testbed` fixture. pytest finds it wherever HALO is installed."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import Any

import pytest

import halo_sdn


@pytest.fixture
def halo_testbed() -> Iterator[Callable[..., halo_sdn.Lab]]:
    """A function that takes the arguments of `halo_sdn.testbed`, and returns a running `Lab`.

    The testbed is stopped when the test ends, or when the function is called again.
    """
    with ExitStack() as stack:

        def start(*arguments: Any, **options: Any) -> halo_sdn.Lab:
            stack.close()  # Stop the testbed of an earlier call.
            return stack.enter_context(halo_sdn.testbed(*arguments, **options))

        yield start
