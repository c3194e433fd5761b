"""An experiment on real switches, as a test.

sudo pytest examples/test_survival.py
"""


def test_a_ping_crosses_a_cut(halo_testbed):
    lab = halo_testbed("three-domains", "spavt")
    address = lab.connect("A1", "B2")["addresses"]["target"]
    first_hop = lab.show()["lightpaths"][0]["working"][0]
    lab.cut(first_hop["link"])
    assert lab.exec("A1", "ping", "-c", "1", "-W", "2", address).returncode == 0
