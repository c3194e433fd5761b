"""Saving a figure. Matplotlib is loaded only once there is one."""

from __future__ import annotations

import warnings
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING

from halo_sdn.controller.errors import BadInput

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: Each format, and the metadata that keeps the date out of it, so that a picture repeats.
_FORMATS: dict[str, dict[str, None]] = {
    ".png": {},
    ".pdf": {"CreationDate": None},
    ".svg": {"Date": None},
}


def check_target(path: Path) -> None:
    """Raise BadInput for an unknown suffix or a missing folder. Call it before any long work."""
    if path.suffix.lower() not in _FORMATS:
        raise BadInput(f"cannot draw to {path}: end its name in {', '.join(_FORMATS)}")
    if not path.parent.is_dir():
        raise BadInput(f"cannot draw to {path}: there is no folder {path.parent}")


def save(figure: Figure, path: Path) -> None:
    """Write a figure in the format of the path's suffix. The same figure gives the same bytes."""
    from matplotlib import rc_context

    check_target(path)
    suffix = path.suffix.lower()
    picture = BytesIO()  # Drawn in memory first, so that a failure leaves no half-written file.
    # A fixed salt makes an SVG's ids repeat, and no font type keeps its names as text.
    with rc_context({"svg.hashsalt": "halo", "svg.fonttype": "none"}), warnings.catch_warnings():
        # A node's name may be in a script that Matplotlib's font lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(
            picture, format=suffix[1:], dpi=130, bbox_inches="tight", metadata=_FORMATS[suffix]
        )
    try:
        path.write_bytes(picture.getvalue())
    except OSError as error:
        raise BadInput(f"cannot draw to {path}: {error.strerror}") from None
