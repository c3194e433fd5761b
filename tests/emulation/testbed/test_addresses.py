"""Each service keeps its own subnet, across restarts."""

from ipaddress import ip_interface

import pytest

from halo_sdn.controller.errors import BadInput
from halo_sdn.emulation.testbed.addresses import PREFIX, AddressBook


def test_each_service_keeps_a_private_subnet_of_its_own(tmp_path):
    names = [f"é{number}" for number in range(300)]
    book = AddressBook(tmp_path / "addresses.json")
    book.add(names)
    before = {name: book[name] for name in names[1:]}
    book.remove(names[:1])
    book = AddressBook(tmp_path / "addresses.json")
    book.add(["new", *before])
    assert {name: book[name] for name in before} == before
    subnets = set()
    for name in ["new", *before]:
        subnet = ip_interface(f"{book[name].source}/{PREFIX}").network
        assert subnet.is_private
        assert tuple(map(str, subnet.hosts())) == book[name]
        subnets.add(subnet)
    assert len(subnets) == 300


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"format": 2}', "newer"),
        ('{"format": 1, "subn', "damaged"),
        ('{"format": 1, "subnets": {"a": 0, "b": 0}}', "damaged"),
        ('{"format": 1, "subnets": {"a": []}}', "damaged"),
    ],
)
def test_a_file_that_cannot_be_trusted_is_refused_and_kept(tmp_path, text, cause):
    file = tmp_path / "addresses.json"
    file.write_text(text)
    with pytest.raises(BadInput, match=f"addresses.json.*{cause}"):
        AddressBook(file)
    assert file.read_text() == text
