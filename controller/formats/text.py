"""Reads a user's file as text, whatever its encoding and line endings. Every reader starts here.

UTF-8, UTF-16 and UTF-32 are recognised, and so is an encoding that an XML file declares. Any other
file is read as Windows-1252, with a warning, but only if the result looks like Western text.
"""

import codecs
import re
from pathlib import Path

from ..errors import BadInput
from ..model.limits import MAX_BYTES
from ..model.wording import Warn, shown
from .locations import BadInputAt

#: UTF-32 comes first, because its little-endian mark starts with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
#: Mostly ASCII text in a wide encoding has zeros at fixed places in every four bytes.
_ENCODING_BY_ZERO_BYTES: dict[tuple[bool, ...], str] = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}
#: The encoding in an XML declaration, unless it is one of the UTFs, which have been tried by then.
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["']((?!utf)[\w.-]+)""", re.IGNORECASE)
#: The first bytes of binary files that users may give by mistake, and what to do about each.
_BINARY_SIGNATURES = {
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
    for start, remedy in _BINARY_SIGNATURES.items():
        if data.startswith(start):
            raise BadInput(remedy)
    # Files that were joined have a byte-order mark at each join. DOS ended a file with Ctrl-Z.
    text = _decode(data, warn).replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise BadInput("it is not a text file; save it as UTF-8 text")
    if not text.strip():
        raise BadInput("the file is empty")
    # "\r\r\n" is what Python's csv module writes on Windows to a file opened without `newline`.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _decode(data: bytes, warn: Warn) -> str:
    evident = _evident_encoding(data)
    encoding = evident or "utf-8"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
    if evident or b"\0" in data:
        raise BadInputAt(f"this is not {encoding.upper()} text; save the file as UTF-8", line)
    declaration = _XML_ENCODING.match(data)
    if not declaration:
        return _decode_windows_1252(data, line, warn)
    declared = declaration[1].decode()
    try:
        return data.decode(declared)
    except (LookupError, ValueError):
        raise BadInputAt(f"this is not {declared} text; save it as UTF-8", line) from None


def _evident_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or else the pattern of zero bytes, or None."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    often_zero = tuple(head[offset::4].count(0) > len(head) / 10 for offset in range(4))
    return _ENCODING_BY_ZERO_BYTES.get(often_zero)


def _decode_windows_1252(data: bytes, line: int, warn: Warn) -> str:
    """Decode with the commonest code page, or refuse if that would seem to garble names.

    `line` is the first line that is not valid UTF-8.
    """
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
