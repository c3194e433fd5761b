"""A network of two domains, small because an emulated processor is slow, and traffic on it."""

import json
import subprocess
import sys

from tests.live import TRANSFER

#: No two are alike, and the shortest takes 50 ms, far more than all the emulated switches together.
KM = {
    "A-B": 10_000,
    "B-C": 13_000,
    "C-A": 16_000,
    "D-E": 11_000,
    "E-F": 14_000,
    "F-D": 17_000,
    "B-D": 20_000,
    "C-E": 25_000,
}
NETWORK_FILE = json.dumps(
    {
        "name": "two-rings",
        "wavelengths": 8,
        "domains": {"West": ["A", "B", "C"], "East": ["D", "E", "F"]},
        "links": [{"ends": link.split("-"), "km": km} for link, km in KM.items()],
    }
)


def assert_tcp_crosses(lab, source, target, address):
    """Two megabytes in full-size segments arrive unchanged."""
    program = sys.executable, "-c", TRANSFER
    with lab.on_host(target, *program, "receive", address) as receiver:
        try:
            assert receiver.stdout.readline() == "listening\n"
            with lab.on_host(source, *program, "send", address, stdin=subprocess.PIPE) as sender:
                sent = sender.communicate("\n")[0].splitlines()[-1]
            assert sender.returncode == 0
            assert receiver.stdout.readline().strip() == sent
        finally:
            receiver.terminate()
