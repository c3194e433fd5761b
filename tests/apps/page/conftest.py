import json

import pytest

from tests.browser import chromium
from tests.support import halo_json


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture
def show(browser, tmp_path):
    """A function that opens a network's page, and returns its plan. The console must stay empty."""

    def show(network, *flags):
        if isinstance(network, dict):
            (tmp_path / "network.json").write_text(json.dumps(network))
            network = tmp_path / "network.json"
        plan = halo_json("plan", network, *flags, "--html", tmp_path / "plan.html")
        browser.open((tmp_path / "plan.html").as_uri())
        return plan

    yield show
    assert browser.errors() == []
