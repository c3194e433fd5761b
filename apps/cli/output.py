"""Results go to standard output, and everything else to standard error.

Nothing here reads markup, so a user's names are shown as they were typed.
"""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager


def emit(document: object) -> None:
    """The one JSON document of `--json`: indented for a person, compact for a pipe.

    An iterator stands for a list, and goes into a pipe an item at a time.
    """
    if sys.stdout.isatty():
        print(json.dumps(document, indent=2, default=list))
        return
    sys.stdout.writelines(_pieces(document))
    print()


def _pieces(value: object) -> Iterator[str]:
    if isinstance(value, Iterator):
        yield "["
        yield from (", " * (at > 0) + json.dumps(item) for at, item in enumerate(value))
        yield "]"
    elif isinstance(value, dict) and any(isinstance(part, Iterator) for part in value.values()):
        for at, (key, part) in enumerate(value.items()):
            yield f"{', ' if at else '{'}{json.dumps(key)}: "
            yield from _pieces(part)
        yield "}"
    else:
        yield json.dumps(value)


def warn(message: str) -> None:
    print(f"warning: {message}", file=sys.stderr)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from rich.console import Console
    from rich.table import Table

    grid = Table(box=None, pad_edge=False)
    for title in header:
        grid.add_column(title, overflow="fold")
    for row in rows:
        grid.add_row(*map(str, row))
    width = None if sys.stdout.isatty() else 10_000
    console = Console(markup=False, emoji=False, highlight=False, width=width)
    with console.capture() as drawn:
        console.print(grid)
    print("\n".join(line.rstrip(" ") for line in drawn.get().split("\n")), end="", flush=True)


@contextmanager
def progress(what: str, total: int | None = None) -> Iterator[Callable[[], None]]:
    """Show a bar on a terminal while the block runs. Call what it yields after each step."""
    if not sys.stderr.isatty():
        yield lambda: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bars:
        task = bars.add_task(escape(what), total=total)
        yield lambda: bars.advance(task)
