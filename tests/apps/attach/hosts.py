"""What the tests have Mininet's hosts do."""

import re
import subprocess
from contextlib import contextmanager
from pathlib import Path

from tests.users_machine import SYSTEM_PYTHON

SCRIPT = Path(__file__).with_name("users_script.py")
#: Two triangles, joined twice. s3 and s6 are inside, and h1 and h7 share a switch.
TWO_DOMAINS = (
    "s1 s2 s3, s4 s5 s6",
    "h1-s1 h7-s1 h2-s2 h3-s3 h4-s4 h6-s6 s1-s2 s2-s3 s3-s1 s4-s5 s5-s6 s6-s4 s1-s4 s2-s5",
)
_RAW = """
import socket, sys
port = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, socket.htons(3))
port.bind((next(name for _, name in socket.if_nameindex() if name != "lo"), 0))
"""


@contextmanager
def on_host(machine, mininet, host, *argv):
    """Run a command on a host for the block, beside whatever is typed at Mininet's prompt."""
    command = machine.command("mnexec", "-a", mininet.value(f"{host}.pid"), *argv)
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as process:
        try:
            yield process
        finally:
            process.stdin.close()


def with_raw_socket(machine, mininet, host, code):
    """Run Python on a host for the block. It has `port`, a packet socket on its interface."""
    return on_host(machine, mininet, host, SYSTEM_PYTHON, "-u", "-c", _RAW + code)


def send(machine, mininet, host, *frames, times=1):
    code = f"for _ in range({times}):\n for frame in {frames!r}: port.send(frame)"
    with with_raw_socket(machine, mininet, host, code) as sender:
        assert sender.wait(60) == 0


@contextmanager
def listening(machine, mininet, host, marker):
    """Gives a function that waits for the next frame that has these bytes, and returns it."""
    code = f"""
import select
print()
while sys.stdin not in select.select([sys.stdin, port], [], [])[0]:
    frame, (_, _, kind, *_) = port.recvfrom(9000)
    if kind != socket.PACKET_OUTGOING and {marker!r} in frame:
        print(frame.hex())
"""
    with with_raw_socket(machine, mininet, host, code) as listener:
        listener.stdout.readline()
        yield lambda: bytes.fromhex(listener.stdout.readline())


@contextmanager
def losing_nothing(machine, mininet, host, address):
    """Numbered datagrams go to an address and back all through the block, and each must return."""
    echo = """
import select, socket, sys
server = socket.socket(type=socket.SOCK_DGRAM)
server.bind(("", 7))
print()
while sys.stdin not in select.select([sys.stdin, server], [], [])[0]:
    server.sendto(*server.recvfrom(99))
"""
    ask = f"""
import itertools, select, socket, sys
client = socket.socket(type=socket.SOCK_DGRAM)
client.settimeout(10)
for number in itertools.islice(itertools.count(), 100_000):
    client.sendto(b"%d" % number, ({address!r}, 7))
    assert client.recv(99) == b"%d" % number
    if number == 0:
        print()
    if select.select([sys.stdin], [], [], 0.002)[0]:
        break
"""
    peer = f"h{address.rpartition('.')[2]}"
    with on_host(machine, mininet, peer, SYSTEM_PYTHON, "-uc", echo) as server:
        server.stdout.readline()
        with on_host(machine, mininet, host, SYSTEM_PYTHON, "-uc", ask) as client:
            client.stdout.readline()
            yield
        assert client.returncode == 0, "a datagram was lost"


def cut(machine, mininet, a, b, state="down"):
    """Type `link A B down`, and wait until the switches have seen it, with no controller's help."""
    mininet(f"link {a} {b} {state}")
    names = mininet.value(f"[end.name for ends in {a}.connectionsTo({b}) for end in ends]")
    for name in names:
        machine.run(
            "ovs-vsctl", "--timeout=30", "wait-until", "Interface", name, f"link_state={state}"
        )


def run_remedy(machine, text):
    """Run the command that a message quotes."""
    (command,) = re.findall(r"`(.*?)`", text)
    machine.run("sh", "-c", command.replace("sudo ", ""))
