"""Runs the OpenFlow app in a child process, because eventlet must not patch pytest's own."""

import os
import pickle
import subprocess
import sys
from functools import partial
from pathlib import Path

from tests.live import until

#: Where `make setup` puts Ryu itself, apart from the packages that HALO needs.
RYU = Path(os.environ.get("HALO_RYU_PATH") or Path(sys.prefix, "ryu"))
UNDER_RYU = {"HALO_OPENFLOW": "ryu", "PYTHONPATH": str(RYU)}


class RemoteSwitches:
    """A proxy for `Switches` in the child, and for the extra methods of `served.SwitchesServer`."""

    def __init__(self, wiring, listen, *, ryu=False, **options):
        self.process = subprocess.Popen(
            [sys.executable, Path(__file__).with_name("served.py")],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=os.environ | (UNDER_RYU if ryu else {}),
        )
        try:
            self.start(wiring, listen, **options)
        except Exception:
            self.kill()
            raise

    def __getattr__(self, name):
        return partial(self._call, name)

    def __enter__(self):
        return self

    def __exit__(self, *_exception):
        assert self.kill() == "", "the app wrote to standard error"

    def kill(self):
        """Kill the child, and return what it wrote to standard error."""
        self.process.kill()
        return self.process.communicate()[1].decode()

    def wait_ready(self):
        until(lambda: not self.not_ready())

    def open_files(self):
        return len(list(Path(f"/proc/{self.process.pid}/fd").iterdir()))

    def _call(self, name, *arguments, **options):
        pickle.dump((name, arguments, options), self.process.stdin)
        self.process.stdin.flush()
        try:
            answer = pickle.load(self.process.stdout)
        except EOFError:
            raise AssertionError(self.kill()) from None
        if isinstance(answer, Exception):
            raise answer
        return answer
