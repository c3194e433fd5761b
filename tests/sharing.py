"""Testbeds and controllers that tests in several files share, as each takes seconds to start.

A session's fixture would not do: it would keep its testbed up beside the next. So the tests that
share one are run in a row, and it is stopped after the last of them.
"""

from contextlib import ExitStack

#: The fixtures that call `share`.
FIXTURES = ("shared_lab", "shared_triangle", "shared_site")

_running = {}


def share(request, start):
    """The value of the context manager `start(folder)`, which only the first test enters."""
    name = request.fixturename
    assert name in FIXTURES
    if name not in _running:
        folder, stack = request.getfixturevalue("tmp_path_factory").mktemp(name), ExitStack()
        _running[name] = stack.enter_context(start(folder)), stack
    return _running[name][0]


def used_by(item):
    """The shared fixture that a test uses, if any."""
    return next((name for name in FIXTURES if name in getattr(item, "fixturenames", ())), None)


def in_rows(items):
    """The same tests, with all users of a shared fixture moved up to the first."""
    place = {}
    for item in items:
        place.setdefault(used_by(item) or item, len(place))
    return sorted(items, key=lambda item: place[used_by(item) or item])


def stop_all_but(name):
    for other in set(_running) - {name}:
        _, stack = _running.pop(other)
        stack.close()


def any_running():
    return bool(_running)
