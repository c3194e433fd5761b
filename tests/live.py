"""A running deployment, driven as a user would drive it."""

import json
import os
import re
import signal
import subprocess
import time
import urllib.error
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from halo_sdn.apps.deployment import lifecycle
from halo_sdn.apps.deployment.operator import Operator
from tests.support import halo, halo_json

TRANSFER = """
import hashlib, socket, sys
role, address = sys.argv[1:]
if role == "receive":
    server = socket.create_server((address, 5001))
    print("listening", flush=True)
    print(hashlib.sha256(server.accept()[0].makefile("rb").read()).hexdigest())
else:
    with socket.create_connection((address, 5001), 20) as peer:
        assert peer.getsockopt(socket.IPPROTO_TCP, socket.TCP_MAXSEG) > 1400
        peer.sendall(half := bytes(range(256)) * 4000)
        print("half way", flush=True)
        sys.stdin.readline()
        peer.sendall(half)
    print(hashlib.sha256(half * 2).hexdigest())
"""


def until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return result


def http(url, token=None, method="GET", body=None, context=None):
    """The status, and the answer's JSON."""
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
    request = urllib.request.Request(url, data, headers, method=method)
    try:
        with urllib.request.urlopen(request, timeout=60, context=context) as response:
            return response.status, json.loads(response.read() or "null")
    except urllib.error.HTTPError as error:
        with error:
            return error.code, json.loads(error.read())


class Lab:
    def __init__(self, folder, env=None):
        self.folder, self.env = folder, {"HALO_DIR": str(folder), **(env or {})}

    @property
    def operator(self):
        return Operator(self.folder)

    def run(self, *arguments, **options):
        return halo(*arguments, env=self.env, **options)

    def json(self, *arguments):
        return halo_json(*arguments, env=self.env)

    def api(self, name, path, method="GET", body=None):
        member = self.operator.process(name)
        return http(f"{member.url}/api/v1/{path}", member.files.token.read_text(), method, body)

    def pid(self, name):
        status = self.operator.status()
        return (status["parent"] if name == "parent" else status["domains"][name])["pid"]

    def kill(self, *names):
        for pid in [self.pid(name) for name in names]:
            os.kill(pid, signal.SIGKILL)
            until(lambda pid=pid: not is_running(pid))

    def on_host(self, node, *argv, **options):
        command = self.operator.testbed.host_command(node, [str(word) for word in argv])
        return subprocess.Popen(command, text=True, stdout=subprocess.PIPE, **options)

    def pings(self, node, address):
        with self.on_host(node, "ping", "-c1", "-W2", "-Mdo", "-s1472", address) as ping:
            ping.communicate()
        return ping.returncode == 0

    def ofctl(self, verb, node, *more):
        testbed = self.operator.testbed
        command = ["ovs-ofctl", "-O", "OpenFlow13", "--no-stats", verb, testbed.bridge(node), *more]
        done = subprocess.run(
            testbed.switch_command(command), capture_output=True, text=True, check=True
        )
        return sorted(line for line in done.stdout.splitlines() if "xid=" not in line and line)

    def tables(self):
        """Every switch's rules, as Open vSwitch prints them."""
        verbs = "dump-flows", "dump-groups", "dump-meters"
        return {
            n: [self.ofctl(verb, n) for verb in verbs] for n in self.operator.folder.network.nodes
        }

    def states(self):
        plan = self.operator.plan()
        return {path.id: plan.state(path) for path in plan.lightpaths}

    def reset(self):
        """Everything alive, whole and empty again."""
        operator = self.operator
        operator.repair()
        status = operator.status()
        dead = [name for name, member in status["domains"].items() if not member["up"]]
        with ThreadPoolExecutor() as pool:
            list(pool.map(partial(lifecycle.restart, operator.folder), map(operator.process, dead)))
        if not status["parent"]["up"]:
            self.run("restart", "parent")
        for service in operator.plan().services():
            operator.disconnect(service.id)

    def logs(self):
        return "".join(home.log.read_text() for home in self.operator.folder.controller_files())


@contextmanager
def running(folder, network, *flags, env=None):
    """It fails if any process logged an exception."""
    lab = Lab(folder, env)
    try:
        lab.run("up", network, "--detach", *flags)
        yield lab
        assert "Traceback" not in lab.logs(), lab.logs()
    finally:
        lab.run("down", "--forget")


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] not in "ZX"
    except OSError:
        return False


def footprint(pid):
    """KiB of memory, and open files."""
    memory = re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(memory[1]), len(os.listdir(f"/proc/{pid}/fd"))


def processes_of(folder):
    """The processes that name the folder in their command or environment."""
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        try:
            said = (process / "cmdline").read_bytes() + (process / "environ").read_bytes()
        except OSError:
            continue
        if os.fsencode(folder) in said:
            found.append(int(process.name))
    return found
