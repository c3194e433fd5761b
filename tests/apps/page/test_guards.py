"""Who may use the page's server. Nothing here opens a socket."""

import pytest

from halo_sdn.apps.page.server import make_page
from halo_sdn.apps.services.api import Endpoint

OWN = {"Host": "127.0.0.1:20000", "Authorization": "Bearer secret"}


@pytest.fixture
def cuts():
    return []


@pytest.fixture
def client(cuts):
    def cut(link: str) -> None:
        cuts.append(link)

    return make_page([Endpoint("POST", "cuts", "cut", cut)], "secret").test_client()


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"Origin": "http://127.0.0.1:20000"}, 200),
        ({"Host": "localhost:8080", "Origin": "http://localhost:8080"}, 200),
        ({"Authorization": "Bearer wrong"}, 401),
        ({"Authorization": "", "Cookie": "token=secret"}, 401),
        ({"Origin": "http://site.example"}, 403),
        ({"Origin": "http://127.0.0.1:20001"}, 403),
        ({"Origin": "null"}, 403),
        ({"Host": "site.example:20000", "Origin": "http://site.example:20000"}, 403),
        ({"Host": "localhost.site.example"}, 403),
    ],
)
def test_only_the_page_itself_with_its_token_can_cut(client, cuts, headers, status):
    response = client.post("/api/v1/cuts?token=secret", json="A-B", headers=OWN | headers)
    assert response.status_code == status
    assert cuts == ["A-B"] * (status == 200)
    assert not {"Set-Cookie", "Access-Control-Allow-Origin"} & set(response.headers.keys())


def test_the_page_cannot_be_framed_and_runs_only_its_own_scripts(client):
    response = client.get("/")
    policy = response.headers["Content-Security-Policy"].split("; ")
    assert {"default-src 'none'", "script-src 'self'", "frame-ancestors 'none'"} <= set(policy)
    assert "secret" not in response.text


@pytest.mark.parametrize("path", ["/server.py", "/../server.py", "/%2e%2e%2fserver.py"])
def test_it_serves_no_other_file(client, path):
    assert client.get(path).status_code == 404
