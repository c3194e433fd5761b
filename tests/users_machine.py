"""A user's machine with a stock Open vSwitch, made of namespaces that have no route out.

HALO and the user's Mininet both run in it, as two programs that know nothing of each other.
"""

import json
import os
import re
import select
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

from halo_sdn.emulation.testbed.tools import search_path
from tests.live import until
from tests.support import ROOT

HALO = Path(sys.executable).with_name("halo")
#: The system's Python has Mininet, and nothing of HALO's.
SYSTEM_PYTHON = "/usr/bin/python3"
EXAMPLE = ROOT / "examples/three_domains.py"
NOBODY = 65534
#: Runs a command as an ordinary user. It may read all, as Python may be in root's home.
AS_NOBODY = (
    *("setpriv", f"--reuid={NOBODY}", f"--regid={NOBODY}", "--clear-groups"),
    *("--inh-caps=+dac_read_search", "--ambient-caps=+dac_read_search"),
)
_PROMPT = "mininet> "
#: Mininet would raise the whole machine's limits, so /proc/sys is read-only.
_BOOT = """
mount -t tmpfs tmpfs /run
mount -t sysfs sysfs /sys
mount --bind -o ro /proc/sys /proc/sys
ip link set lo up
mkdir $OVS_RUNDIR
ovsdb-tool create
ovsdb-server --remote=punix:$OVS_RUNDIR/db.sock --pidfile --detach -vsyslog:off -vconsole:off
ovs-vsctl --no-wait init
ovs-vswitchd $DAEMON --pidfile --detach -vsyslog:off -vconsole:off
echo up
read end
"""
#: When `mn` fails it kills by name, and deletes files in /tmp. So it gets its own of both.
_APART = (
    *("unshare", "--mount", "--pid", "--fork", "--kill-child", "--mount-proc"),
    *("sh", "-c", 'mount -t tmpfs tmpfs /tmp && cd /tmp && exec "$@"', "sh"),
)


class Mininet:
    """A Mininet at its prompt."""

    def __init__(self, process):
        self.process = process
        self._read_to_prompt()

    def __call__(self, line):
        """Type a line, and return what it printed."""
        self.process.stdin.write(f"{line}\n".encode())
        return self._read_to_prompt()

    def pingall(self):
        """How many pings were lost, and how many were sent."""
        said = self("pingall 8")
        received, sent = map(int, re.search(r"\((\d+)/(\d+) received\)", said).groups())
        return sent - received, sent

    def pings(self, host, address, *flags):
        return " 0% packet loss" in self(f"{host} ping -c1 -W5 {' '.join(flags)} {address}")

    def value(self, expression):
        """The value of a Python expression, in which `net` and the nodes have their names."""
        said = self(f"py 'value ' + __import__('json').dumps({expression})")
        return json.loads(said.partition("value ")[2] or said)

    def exit(self):
        with suppress(BrokenPipeError):
            self.process.communicate(b"exit\n", timeout=120)

    def _read_to_prompt(self):
        said, deadline = b"", time.monotonic() + 240
        while not said.endswith(_PROMPT.encode()):
            readable, _, _ = select.select(
                [self.process.stdout], [], [], deadline - time.monotonic()
            )
            more = os.read(self.process.stdout.fileno(), 65536) if readable else b""
            assert more, said.decode()
            said += more
        return said.decode().removesuffix(_PROMPT)


class UsersMachine:
    def __init__(self, first_process, environment, folder):
        self.pid, self._environment, self.folder = first_process, environment, folder
        #: What goes before each of HALO's commands.
        self.user = ()

    def command(self, *argv):
        inside = "nsenter", f"--target={self.pid}", "--net", "--mount", "--pid"
        return [*inside, "env", *self._environment, *map(str, argv)]

    def run(self, *argv, status=0):
        done = subprocess.run(self.command(*argv), capture_output=True, text=True, timeout=240)
        assert status in (None, done.returncode), done.stdout + done.stderr
        assert "Traceback" not in done.stderr, done.stderr
        return done

    def halo(self, *arguments, status=0):
        return self.run(*self.user, HALO, *arguments, status=status)

    def json(self, *arguments, status=0):
        return json.loads(self.halo(*arguments, "--json", status=status).stdout)

    def wait_for(self, condition, seconds=60):
        """Wait until the status meets a condition, and return it."""
        seen = []

        def is_met():
            seen.append(self.json("status"))
            return condition(seen[-1])

        try:
            until(is_met, seconds)
        except AssertionError as error:
            raise AssertionError(f"{error}: {seen[-1:]}") from None
        return seen[-1]

    def wait_ready(self, links):
        return self.wait_for(lambda status: status["ready"] and status["links"] == links)

    def events(self, kind):
        return [event["text"] for event in self.json("events")["events"] if event["kind"] == kind]

    def kill_controllers(self):
        status = self.json("status")
        pids = [each["pid"] for each in (status["parent"], *status["domains"].values())]
        self.run("sh", "-c", f"kill -KILL {' '.join(map(str, pids))}")
        self.wait_for(lambda now: not any(each["pid"] for each in now["domains"].values()))

    def vlan_limit(self, tags):
        self.run("ovs-vsctl", "set", "Open_vSwitch", ".", f"other_config:vlan-limit={tags}")

    @contextmanager
    def attached(self, *flags):
        """`halo attach` for the block. It fails if any process logged an exception."""
        try:
            self.halo("attach", "--detach", *flags)
            yield self
            logs = "".join(log.read_text() for log in self.folder.rglob("log"))
            assert "Traceback" not in logs, logs
        except BaseException:
            for file in self.folder.rglob("events.jsonl"):  # The next test would overwrite them.
                print(file, *file.read_text().splitlines()[-150:], sep="\n")
            raise
        finally:
            self.halo("down", "--forget")
            for file in [*self.folder.rglob("log"), *self.folder.rglob("events.jsonl")]:
                file.replace(file.with_name(f"{file.name}.old"))

    @contextmanager
    def mininet(self, *argv):
        """A script, or `mn`, that ends at Mininet's prompt."""
        argv = (
            (*_APART, SYSTEM_PYTHON, "/usr/bin/mn", *argv[1:])
            if argv[0] == "mn"
            else (SYSTEM_PYTHON, *argv)
        )
        pipe = subprocess.PIPE
        with subprocess.Popen(
            self.command(*argv), stdin=pipe, stdout=pipe, stderr=subprocess.STDOUT, bufsize=0
        ) as process:
            try:
                mininet = Mininet(process)
                try:
                    yield mininet
                finally:
                    mininet.exit()
            finally:
                process.kill()


@contextmanager
def users_machine(folder, *, kernel=False):
    """Boot one, whose HALO keeps its state below this folder. All in it ends with the block."""
    (folder / "halo").mkdir()
    environment = [
        f"PATH={search_path()}",
        f"HALO_DIR={folder / 'halo'}",
        f"HOME={folder}",
        f"DAEMON={'' if kernel else '--disable-system'}",
        *(f"OVS_{kind}DIR=/run/openvswitch" for kind in ("RUN", "DB", "LOG", "SYSCONF")),
    ]
    namespaces = "unshare", "--net", "--mount", "--pid", "--fork", "--kill-child", "--mount-proc"
    argv = ["env", *environment, *namespaces, "sh", "-ec", _BOOT]
    with subprocess.Popen(argv, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as boot:
        try:
            assert boot.stdout.readline() == "up\n"
            child = Path(f"/proc/{boot.pid}/task/{boot.pid}/children").read_text().split()[0]
            yield UsersMachine(int(child), environment, folder / "halo")
        finally:
            boot.stdin.close()
            boot.wait(60)
