"""What protection a lightpath is promised."""

from enum import StrEnum


class TrunkProtection(StrEnum):
    """How the parent protects its own links, if every domain runs this scheme."""

    CYCLE = "global cycle"
    DETOUR = "a detour each"
    END_TO_END = "end to end"
    NONE = "unprotected"
