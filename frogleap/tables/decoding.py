"""Bytes -> text. A code page can only be guessed, but it changes names alone: digits are the same in all of them."""

import codecs
import re

import chardet

from frogleap.common.wording import shown
from frogleap.tables.options import unreadable

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_FORMATS = {
    b"PK\x03\x04": "a workbook (.xlsx or .ods) or a ZIP archive",
    b"\xd0\xcf\x11\xe0": "an Excel workbook (.xls)",
    b"\x1f\x8b": "compressed with gzip",
    b"%PDF": "a PDF document",
    b"PAR1": "a Parquet file",
    b"\x93NUMPY": "a NumPy array",
    b"\x89": "an image or another binary file",
}
_SAMPLE_BYTES = 8192
_WESTERN = "cp1252"
# Letters of Western European languages, two in a row at most and beside plain ones, or the signs of units.
_WESTERN_LETTER = "[À-ÏÑ-ÖÙ-Üß-ïñ-öø-üœØ]"
_WESTERN_USE = re.compile(
    rf"(?<=[A-Za-z]){_WESTERN_LETTER}{{1,2}}|{_WESTERN_LETTER}(?=[A-Za-z])|(?<![^\x00-\x7f])[°µ²³€£±–’\xa0·×‰](?![^\x00-\x7f])"
)


def decoded(content: bytes, encoding: str | None, notes: list[str]) -> str:
    for signature, kind in _OTHER_FORMATS.items():
        if content.startswith(signature) and (signature != b"\x89" or b"\0" in content[:100]):
            raise unreadable(f"The body must be a CSV file, but this is {kind}. Save the table as CSV and send that.")
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    if name := encoding or marked or _wide_encoding(content):
        text = _decoded_as(content, name)
    else:
        text = _narrow(content.removeprefix(codecs.BOM_UTF8), notes)
    # Fixed-width exports pad with NUL, and DOS ends a file with Ctrl-Z.
    return text.replace("\ufeff", "").replace("\0", "").rstrip("\x1a")


def _decoded_as(content: bytes, encoding: str) -> str:
    try:
        if codecs.lookup(encoding).name in ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "utf-7"):
            raise LookupError(encoding)  # no spreadsheet writes these, and they can be slow or give broken text
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        message = f"The file is not valid {shown(encoding)} at byte {error.start + 1:,}. Save it again as UTF-8."
        raise unreadable(message) from None
    except (LookupError, ValueError):
        message = f"There is no encoding {shown(encoding)}. Use a name such as utf-8, utf-16, cp1252 or shift_jis."
        raise unreadable(message, field="encoding") from None


def _wide_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32 without a byte-order mark: digits then come with zero bytes."""
    sample = content[:_SAMPLE_BYTES]
    if sample.count(0) < len(sample) / 4:
        return None
    guess = (chardet.detect(sample)["encoding"] or "").lower()
    return guess if guess.startswith(("utf-16", "utf-32")) else None


def _narrow(content: bytes, notes: list[str]) -> str:
    if (text := _as_utf8(content)) is not None:
        return text
    header_and_more = content[:_SAMPLE_BYTES].splitlines(keepends=True)
    sample = b"".join(line for line in header_and_more if _as_utf8(line) is None)
    if not sample or any(not line.isascii() for line in header_and_more[:1] if _as_utf8(line)):
        notes.append("The file is UTF-8 apart from some bytes below its first row, which were ignored.")
        return content.decode(errors="replace")
    encoding = _WESTERN
    if not _WESTERN_USE.sub("", sample.decode(_WESTERN, errors="replace")).isascii():
        guess = chardet.detect(sample)["encoding"] or _WESTERN
        encoding = guess if "1,\n".encode(guess) == b"1,\n" else _WESTERN
    notes.append(f"The file is not UTF-8, and was read as {encoding}. If names look wrong, set `encoding`.")
    return content.decode(encoding, errors="replace")


def _as_utf8(content: bytes) -> str | None:
    try:
        return content.decode()
    except UnicodeDecodeError:
        return None
