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
    """Refuse a hopeless name before any long work."""
    if path.suffix.lower() not in _FORMATS:
        raise BadInput(f"cannot draw to {path}: end its name in {', '.join(_FORMATS)}")
    if not path.parent.is_dir():
        raise BadInput(f"cannot draw to {path}: there is no folder {path.parent}")


def save(figure: Figure, path: Path) -> None:
    from matplotlib import rc_context

    check_target(path)
    suffix, picture = path.suffix.lower(), BytesIO()
    with rc_context({"svg.hashsalt": "halo", "svg.fonttype": "none"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(
            picture, format=suffix[1:], dpi=130, bbox_inches="tight", metadata=_FORMATS[suffix]
        )
    try:
        path.write_bytes(picture.getvalue())
    except OSError as error:
        raise BadInput(f"cannot draw to {path}: {error.strerror}") from None
