"""Guards the calls to GNPy: says if it is missing, keeps it quiet, and words its errors."""

import io
import logging
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from importlib import import_module
from importlib.util import find_spec

from halo_sdn.controller.errors import BadInput, HaloError
from halo_sdn.controller.model.wording import Warn, ignore

_INSTALL = "run `pip install 'halo-sdn[noise]'`"
#: GNPy may quote a whole element, or a whole file, in a message.
_LONGEST_MESSAGE = 240


def require_gnpy() -> None:
    """Load GNPy, or raise BadInput with the way to get it."""
    if find_spec("gnpy") is None:
        if sys.version_info >= (3, 13):
            raise BadInput(
                "`halo noise` needs GNPy, which does not run on Python 3.13 or later; "
                f"under Python 3.11 or 3.12, {_INSTALL}"
            )
        raise BadInput(f"`halo noise` needs GNPy, which is not installed; {_INSTALL}")
    with calling_gnpy("GNPy is too old or broken", _INSTALL):
        # GNPy's older releases lack the first.
        import_module("gnpy.tools.convert_legacy_yang")
        import_module("gnpy.tools.worker_utils")


class _WarningsTo(logging.Handler):
    """Passes on GNPy's logged warnings. The errors that it logs, it also raises."""

    def __init__(self, warn: Warn) -> None:
        super().__init__()
        self._warn = warn

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno == logging.WARNING:
            self._warn(_one_line(record.getMessage()).removeprefix("WARNING").lstrip(": "))


@contextmanager
def calling_gnpy(failure: str, remedy: str = "", warn: Warn = ignore) -> Iterator[None]:
    """Silence GNPy within the block, and make any exception a BadInput that starts with `failure`.

    GNPy checks little of its input, so a faulty file may raise an exception of any class.
    """
    # While a logger has a handler, Python does not print its records to standard error.
    logger, handler = logging.getLogger("gnpy"), _WarningsTo(warn)
    logger.addHandler(handler)
    try:
        with redirect_stdout(io.StringIO()), warnings.catch_warnings():
            warnings.filterwarnings("ignore", category=RuntimeWarning)  # NumPy's, on dividing by 0.
            yield
    except HaloError:
        raise
    except Exception as error:
        message = f"{failure}: {_cause(error)}"
        raise BadInput(f"{message}; {remedy}" if remedy else message) from None
    finally:
        logger.removeHandler(handler)


def _cause(error: Exception) -> str:
    if isinstance(error, KeyError):
        return _one_line(f"{error} is missing")
    # A check against the YANG model raises a summary, and a list of faults with their places.
    if len(error.args) == 2 and isinstance(error.args[1], list) and error.args[1]:
        fault = error.args[1][0]
        path = re.search(r'location "/[^/"]+/([^"]+)"', fault.where or "")
        what = _one_line(fault.what)
        return f"{what}, at {_one_line(path[1])}" if path else what
    return _one_line(str(error)) or type(error).__name__


def _one_line(text: str) -> str:
    line = " ".join(text.split()).rstrip(".")
    return line if len(line) <= _LONGEST_MESSAGE else f"{line[:_LONGEST_MESSAGE]}..."
