"""The one place where a user's file becomes text."""

import codecs
import re
from pathlib import Path

from ..errors import BadInput
from ..model.limits import MAX_BYTES
from ..model.wording import Warn, shown
from .locations import BadInputAt

#: UTF-32 comes first, because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "it is a workbook or a zip archive; save the sheet as CSV, or unpack it",
    b"\xd0\xcf\x11\xe0": "it is an Excel workbook; save the sheet as CSV",
    b"\x1f\x8b": "it is compressed; unpack it with gunzip",
}
#: What another code page tends to look like when it is read as Windows-1252: a run of accents,
#: a capital or a symbol within a word, or a byte that means nothing.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0]{3}|[a-zß-ÿ][À-ÖØ-ÞŠŒŽŸ]|[A-Z][À-ÖØ-ÞŠŒŽŸ][a-z]|[\ufffdƒ†‡ˆ‰˜¤¦¨¯¸]"
    r"|[¡-¦¨-¬¯±-´¶¹¼-¾‚„…‹›™][^\W\d]|[^\W\d][¡-©¬¯±³¶¹¼-¿‚„‹›÷]"
)


def read_text(path: Path, warn: Warn) -> str:
    """The file's text, with no byte-order mark and with `\\n` between lines."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise BadInput(f"cannot read it: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise BadInput(f"the file is too large: the limit is {MAX_BYTES // 2**20} MiB")
    for start, remedy in _NOT_TEXT.items():
        if data.startswith(start):
            raise BadInput(remedy)
    text = _decode(data, warn).replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise BadInput("it is not a text file; save it as UTF-8 text")
    if not text.strip():
        raise BadInput("the file is empty")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _decode(data: bytes, warn: Warn) -> str:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _wide(data)
    try:
        return data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(marked or "utf-8", "replace").count("\n") + 1
    if marked or b"\0" in data:
        raise BadInputAt(
            f"this is not {(marked or 'utf-8').upper()} text; save the file as UTF-8", line
        )
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']((?!utf)[\w.-]+)""", data, re.IGNORECASE)
    if not declared:
        return _western(data, line, warn)
    try:
        return data.decode(declared[1].decode())
    except (LookupError, ValueError):
        raise BadInputAt(
            f"this is not {declared[1].decode()} text; save it as UTF-8", line
        ) from None


def _wide(data: bytes) -> str | None:
    """UTF-16 or UTF-32 with no mark, known by where the zero bytes fall."""
    head = data[:4096]
    zeros = tuple(head[at::4].count(0) > len(head) / 10 for at in range(4))
    return {
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
    }.get(zeros)  # type: ignore[arg-type]


def _western(data: bytes, line: int, warn: Warn) -> str:
    """Nothing in a file names its code page, so take the commonest only where it reads well."""
    text = data.decode("cp1252", "replace")
    partly_utf8 = not data.decode("utf-8", "ignore").isascii()
    if partly_utf8 or _NOT_WESTERN.search(text):
        raise BadInputAt(
            "the encoding is not UTF-8 and cannot be told; save the file as UTF-8", line
        )
    word = next(word for word in re.split(r"""[ \t\r\n,;"'\[\]<>]""", text) if not word.isascii())
    warn(
        f"not UTF-8, so read as Windows-1252, with {shown(word)} on line {line}; "
        "if that is wrong, save the file as UTF-8"
    )
    return text
