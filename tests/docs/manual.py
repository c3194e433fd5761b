"""Follow a page of the manual as its reader would.

A block whose first line is a comment with a file's name is saved as that file. Other `sh` and
`python` blocks are run. A `text` block holds lines that the block before it printed, in order;
`...` stands for anything.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

from tests.support import ROOT, halo

RUNNERS = {"sh": ["bash", "-e", "-o", "pipefail", "-c"], "python": [sys.executable, "-c"]}


def page(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def blocks(text):
    return re.findall(r"^```(\w*)\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)


def run(language, code, folder):
    """What it prints. It finds `halo` on its PATH, and a testbed's folder of its own."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    env = os.environ | {"PATH": path, "HALO_DIR": str(folder / "state")}
    argv = [*RUNNERS[language], code]
    done = subprocess.run(argv, cwd=folder, env=env, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, f"{code}\n{done.stdout}{done.stderr}"
    assert "Traceback" not in done.stderr, done.stderr
    return done.stdout


def assert_shows(printed, shown):
    lines = iter(" ".join(line.split()) for line in printed.splitlines())
    for wanted in (" ".join(line.split()) for line in shown.splitlines()):
        if wanted not in ("", "..."):
            pattern = ".*".join(map(re.escape, wanted.split("...")))
            assert any(re.fullmatch(pattern, line) for line in lines), f"{wanted}\n\n{printed}"


def follow(text, folder):
    """Returns how many outputs were compared."""
    printed, compared = "", 0
    try:
        for language, code in blocks(text):
            if named := re.match(r"# (\w+\.\w+)\n", code):
                (folder / named[1]).write_text(code, "utf-8")
            elif language == "text":
                assert_shows(printed, code)
                compared += 1
            else:
                printed = run(language, code, folder)
    finally:
        if (folder / "state").exists():
            halo("down", "--forget", "--dir", folder / "state")
    return compared
