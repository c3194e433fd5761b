"""Every file in examples/, used as it says that it is."""

import ast
import re
import shutil

import pytest

from tests.docs.manual import run
from tests.support import ROOT

#: These need a Mininet of the user's own, and tests/apps/attach/test_three_domains.py runs them.
WITH_USERS_MININET = "three_domains.py", "traffic_monitor.py"


def uses():
    """The commands in each file's docstring. A file with none is a script."""
    for file in sorted((ROOT / "examples").glob("*.*")):
        if file.name in WITH_USERS_MININET:
            continue
        told = ast.get_docstring(ast.parse(file.read_text()))
        commands = re.findall(r"^ *((?:sudo )?(?:halo|pytest) .+)$", told, re.MULTILINE)
        for command in commands or [f"python examples/{file.name}"]:
            marks = [pytest.mark.testbed] if command.startswith("sudo ") else []
            name = f"{file.name}-{'-'.join(re.findall(r'halo ([a-z]+)', command))}".rstrip("-")
            yield pytest.param(file, command.removeprefix("sudo "), marks=marks, id=name)


@pytest.mark.parametrize(("file", "command"), list(uses()))
def test_it_runs(file, command, tmp_path):
    (tmp_path / "examples").mkdir()
    shutil.copy(file, tmp_path / "examples")
    assert file.name in command
    printed = run("sh", command, tmp_path)
    assert printed.strip()
    assert "unsound" not in printed
