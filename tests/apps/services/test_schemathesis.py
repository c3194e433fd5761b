"""Valid and invalid requests, which Schemathesis generates from each API's own description."""

import json
import subprocess
import sys

import pytest

from tests.apps.services.by_hand import split
from tests.live import http

ENDS = {"source": {"enum": ["A3", "A1"]}, "target": {"enum": ["A2", "B3"]}}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Not the shared site: after a huge sequence number, a domain refuses the parent's messages."""
    with split(tmp_path_factory.mktemp("site")) as site:
        site["A"].edit(lldp=0.1)  # Each request for the cabling waits for an LLDP period.
        site.start()
        yield site


@pytest.mark.parametrize("name", ["parent", "A"])
@pytest.mark.parametrize("tag", ["operator", "peer"])
def test_no_request_gets_a_server_error(site, tmp_path, name, tag):
    """Real names are added to the description, or no request would get past its first check."""
    site.empty()
    process = site[name]
    url = process.config["url"]
    description = http(f"{url}/openapi.json")[1]
    description["components"]["schemas"]["Request"]["properties"] |= ENDS
    (tmp_path / "api.json").write_text(json.dumps(description))
    token = process.token if tag == "operator" else process.peer_tokens["A"]
    # Schemathesis misreads the tuples in one of the peers' answers, so their form goes unchecked.
    checks = "not_a_server_error" + ",response_schema_conformance" * (tag == "operator")
    command = [
        *(sys.executable, "-m", "schemathesis.cli", "run", "api.json", "--url", url),
        *("--header", f"Authorization: Bearer {token}", "--include-tag", tag, "--checks", checks),
        *("--phases", "coverage,fuzzing", "--seed", "0", "--max-examples", "20"),
        *("--generation-database", "none", "--suppress-health-check", "all", "--no-color"),
    ]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert tag == "peer" or ": lightpath " in (process.folder / "events.jsonl").read_text()
