from contextlib import contextmanager

import pytest

from tests.apps.services.by_hand import split
from tests.sharing import share


@contextmanager
def _started(folder):
    with split(folder) as site:
        site.start()
        yield site


@pytest.fixture
def shared_site(request):
    return share(request, _started)


@pytest.fixture
def site(shared_site):
    """Two domains and their parent, running. Whatever a test does, they must come out empty."""
    yield shared_site
    shared_site.empty()
    assert shared_site.holdings() == [([], {})] * 2


@pytest.fixture
def idle(tmp_path):
    """The same, split but not started."""
    with split(tmp_path) as site:
        yield site
