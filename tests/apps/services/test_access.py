"""Authentication, privacy and limits of the controllers' APIs."""

import json
import socket
import ssl
from http.client import HTTPConnection

import pytest

from tests.apps.openflow.mock_switch import MockSwitch
from tests.apps.openflow.test_connections import listening_ports
from tests.apps.services.by_hand import certify
from tests.live import http, until

MIB = 1 << 20


def calls(process, tag):
    paths = http(f"{process.config['url']}/openapi.json")[1]["paths"]
    return [
        (method.upper(), path.removeprefix("/api/v1/").replace("{name}", "1"))
        for path, methods in paths.items()
        for method, operation in methods.items()
        if operation["tags"] == [tag]
    ]


def statuses(process, tag, token):
    return {process.call(*call, token=token)[0] for call in calls(process, tag)}


@pytest.mark.parametrize("tag", ["operator", "peer"])
@pytest.mark.parametrize("name", ["A", "parent"])
def test_every_call_needs_a_token_of_that_very_process(site, name, tag):
    process = site[name]
    others = [other.token for other in site.all if other is not process]
    for token in ("", "é" * 43, process.token[:-1], process.token + "x", *others):
        assert statuses(process, tag, token) == {401}


def test_each_token_works_for_its_own_role_only(site):
    secrets = site.parent.peer_tokens
    for process in (site["A"], site.parent):
        assert statuses(process, "operator", secrets["A"]) == {403}
        assert statuses(process, "peer", process.token) == {403}
    assert site["A"].peer_tokens == {"A": secrets["A"]}
    assert statuses(site["A"], "peer", secrets["B"]) == {401}


def test_the_parents_token_learns_nothing_of_a_domains_inside(site):
    domain, secret = site["A"], site.parent.peer_tokens["A"]
    own = domain.connect("A3", "A1")[1]["id"]
    assert all(path.startswith("abstract/") for _, path in calls(domain, "peer"))
    asked = {"outline": None, "offer": None, "health": None, "reach": "A1", "least_bounds": "A1"}
    answers = [domain.call("POST", f"abstract/{v}", body, secret) for v, body in asked.items()]
    assert {status for status, _ in answers} == {200}
    assert not any(name in json.dumps(answers) for name in ("A3", "A1-A2", own))
    for key in (f"own {own}", "own nothing", "counters"):
        message = {"ticket": 2**62, "keys": [key]}
        assert domain.call("POST", "abstract/release", message, secret)[0] == 400
    assert domain.ids() == [own]


def test_a_notification_is_taken_as_from_its_tokens_domain(site):
    secret, events = site.parent.peer_tokens["B"], site.parent.folder / "events.jsonl"
    assert site.parent.call("POST", "news", {"domain": "A"}, secret)[0] == 400
    heard = events.read_text().count("news from domain B")
    assert site.parent.call("POST", "news", {}, secret)[0] == 204
    assert events.read_text().count("news from domain B") > heard


def test_a_domain_that_answers_under_anothers_name_is_not_believed(idle):
    urls, secrets = idle.parent.config["domains"], idle.parent.peer_tokens
    idle.parent.edit(domains={"A": urls["B"], "B": urls["A"]})
    swapped = {"A": secrets["B"], "B": secrets["A"]}
    (idle.parent.folder / "peer-tokens.json").write_text(json.dumps(swapped))
    idle.parent.spawn()
    idle.start("A", "B")
    idle.parent.wait_until_serving()
    until(lambda: "domain A answers as domain B" in idle.parent.get("status")["waiting"]["A"])
    assert idle.parent.connect("A3", "B3")[0] == 503


def test_files_are_their_owners_alone_and_ports_are_on_the_loopback(site):
    site.parent.connect("A3", "B3")
    for process, as_split in zip(site.all, site.as_split, strict=True):
        files = [process.folder, *process.folder.iterdir()]
        assert {"token", "state.db", "events.jsonl"} <= {file.name for file in files}
        assert [file for file in files if file.stat().st_mode & 0o077] == []
        assert all("127.0.0.1:" in as_split[key] for key in as_split.keys() & {"url", "openflow"})
        hosts = [place.partition(":")[0] for place in listening_ports(process.process.pid)]
        assert hosts == ["0100007F"] * (1 if process is site.parent else 2)


def test_a_process_does_not_start_with_a_weak_secret(idle):
    token = idle.parent.folder / "token"
    token.chmod(0o640)
    assert "chmod 600" in idle.parent.refusal()
    token.chmod(0o600)
    token.write_text("secret\n")
    assert "16 to 1,000" in idle.parent.refusal()


def test_a_second_process_leaves_the_first_alone(site):
    assert "already running" in site["A"].refusal(status=1)
    assert site["A"].connect("A1", "A2")[0] == 201


def test_an_unknown_switch_is_turned_away_and_given_no_rule(site):
    stranger = MockSwitch(site["A"].openflow, site["B"].config["switches"]["B1"]["dpid"])
    assert stranger.was_disconnected()
    assert stranger.log == []
    until(lambda: "datapath id 0x4 is not in this domain" in site["A"].log.read_text())


class KeptConnection:
    """One HTTP connection to a process, kept open between requests."""

    def __init__(self, process):
        self.connection = HTTPConnection(process.config["url"].partition("//")[2], timeout=60)
        self.headers = {"Authorization": f"Bearer {process.token}"}

    def request(self, method, path, body=None):
        self.connection.request(method, f"/api/v1/{path}", body, self.headers)
        response = self.connection.getresponse()
        return response.status, json.loads(response.read()), response.headers

    def close(self):
        self.connection.close()


@pytest.mark.parametrize("chunked", [False, True])
def test_a_body_may_have_a_mebibyte_and_no_more(site, chunked):
    connection = KeptConnection(site.parent)
    for size, status in ((MIB, 201), (MIB + 1, 413), (8 * MIB, 413)):
        body = b'{"source": "A3", "target": "B3"}'.ljust(size)
        answer = connection.request("POST", "lightpaths", iter([body]) if chunked else body)
        assert answer[0] == status
    assert "1 MiB" in answer[1]["error"]
    assert len(connection.request("GET", "lightpaths")[1]) == 1
    connection.close()


@pytest.mark.parametrize(
    "body",
    [
        b"",
        b"\xff",
        b"[" * 100_000,
        b'{"source": "A1", "target": "\\ud800"}',
        b'{"source": "A1", "target": "A2", "units": 1%s}' % (b"0" * 5000),
        b'{"source": "A1", "target": "A2", "vlan": "7"}',
        b'{"source": "A1", "target": "A2", "vlan": 4095}',
        b'{"source": "A1", "taget": "A2"}',
    ],
    ids=range(8),
)
def test_a_malformed_request_is_a_400_of_one_line(site, body):
    for process in (site["A"], site.parent):
        status, problem = process.call("POST", "lightpaths", body)
        assert (status, "\n" in problem["error"]) == (400, False)


def test_a_caller_that_is_too_fast_is_told_so_and_slows_no_other(idle):
    domain = idle["A"]
    domain.edit(rate=1)
    domain.spawn()
    domain.wait_until_serving()
    connection = KeptConnection(domain)
    answers = (connection.request("GET", "status") for _ in range(100))
    _, problem, headers = next(answer for answer in answers if answer[0] == 429)
    assert ("1 requests a second" in problem["error"], headers["Retry-After"]) == (True, "1")
    for _ in range(10):
        assert domain.call("POST", "abstract/offer", token=domain.peer_tokens["A"])[0] == 200
    until(lambda: connection.request("GET", "status")[0] == 200)
    connection.close()


def test_tls_carries_http_and_openflow_and_an_unknown_certificate_is_refused(idle, tmp_path):
    certify(tmp_path, "ca"), certify(tmp_path, "other")
    good, forged = certify(tmp_path, "good", "ca"), certify(tmp_path, "forged", "other")
    authority = {"authority": str(tmp_path / "ca.pem")}

    def context(*files):
        made = ssl.create_default_context(cafile=tmp_path / "ca.pem")
        if files:
            made.check_hostname = False
            made.load_cert_chain(*files)
        return made

    for process in idle.all:
        text = process.file.read_text().replace("http:", "https:").replace("tcp:", "ssl:")
        process.file.write_text(text)
        process.context, process.switch_context = context(), context(*good.values())
    assert "needs `tls`" in idle.parent.refusal()
    for process in idle.all:
        process.edit(tls=good | authority)
    idle.start()
    domain, port = idle["B"], int(idle["B"].config["url"].rpartition(":")[2])
    with socket.create_connection(("127.0.0.1", port)):  # One that says nothing holds up nobody.
        assert idle.parent.connect("A3", "B3")[0] == 201
    with pytest.raises(OSError):
        http(f"http://127.0.0.1:{port}/api/v1/status", domain.token)
    for stranger in (None, context(*forged.values())):
        assert MockSwitch(domain.openflow, 4, context=stranger).was_disconnected()
    assert idle.parent.connect("A3", "B1")[0] == 201

    domain.kill()
    domain.edit(tls=forged | authority)
    domain.spawn()
    until(lambda: "domain B has a bad certificate" in str(idle.parent.connect("A3", "B3")))
