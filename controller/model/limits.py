"""How large an input may be. Each limit is far above any real file's size."""

from ..errors import BadInput

MAX_BYTES = 32 * 2**20
MAX_NESTING = 64
#: Values in a YAML or GML file, elements in an XML file, or lines in a table.
MAX_VALUES = 1_000_000
#: Values that the aliases of one YAML file may stand for, all told.
MAX_ALIASED = 500_000
MAX_NODES = 20_000
MAX_LINKS = 50_000
#: The most that `--domains` makes.
MAX_DOMAINS = 500
MAX_DEMANDS = 1_000_000
MAX_UNITS = 1_000_000
#: Characters in the name of a node or domain.
MAX_NAME = 500


def require_within(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise BadInput(f"too many {what}: the limit is {limit:,}")
