"""Bytes -> lines. A code page can only be guessed, but it changes names alone: digits are the same in all of them."""

import codecs
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass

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
    b"%PDF": "a PDF document",
    b"PAR1": "a Parquet file",
    b"\x93NUMPY": "a NumPy array",
    b"\x89": "an image or another binary file",
}
_SAMPLE_BYTES = 8192
_BLOCK = 2**18
_LONGEST_LINE = 2**21
_WESTERN = "cp1252"
# Letters of Western European languages, two in a row at most and beside plain ones, or the signs of units.
_WESTERN_LETTER = "[À-ÏÑ-ÖÙ-Üß-ïñ-öø-üœØ]"
_WESTERN_USE = re.compile(
    rf"(?<=[A-Za-z]){_WESTERN_LETTER}{{1,2}}|{_WESTERN_LETTER}(?=[A-Za-z])|(?<![^\x00-\x7f])[°µ²³€£±–’\xa0·×‰](?![^\x00-\x7f])"
)


@dataclass(frozen=True)
class Text:
    """A file's text, which is decoded as it is read: held whole, it could take four times the bytes."""

    content: bytes
    encoding: str = "utf-8"

    def lines(self) -> Iterator[str]:
        """Without their line breaks."""
        stream = io.TextIOWrapper(io.BytesIO(self.content), self.encoding, errors="replace")
        rest = ""
        while block := stream.read(_BLOCK):
            # Fixed-width exports pad with NUL, and DOS ends a file with Ctrl-Z.
            *lines, rest = (rest + block.replace("\ufeff", "").replace("\0", "").replace("\x1a", "")).split("\n")
            yield from lines
            if len(rest) > _LONGEST_LINE:
                raise unreadable(f"A line may hold {_LONGEST_LINE:,} characters. Give each row its own line.")
        if rest:
            yield rest


def decoded(content: bytes, encoding: str | None, notes: list[str]) -> Text:
    for signature, kind in _OTHER_FORMATS.items():
        if content.startswith(signature) and (signature != b"\x89" or b"\0" in content[:100]):
            raise unreadable(f"The body must be a CSV file or a workbook, but this is {kind}. Save the table as CSV.")
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    if name := encoding or marked or _wide_encoding(content):
        _check_encoding(content, name)
    text = Text(content, name) if name else _narrow(content, notes)
    start = content[:_SAMPLE_BYTES].decode(text.encoding, errors="replace").lstrip("\ufeff")
    if re.match(r'\s*(?:\{\s*"|\[\s*[\[{]|<[!?a-zA-Z]+[ >])', start):
        raise unreadable("The body must be a table, but this looks like JSON, HTML or XML. Save it as CSV or .xlsx.")
    if re.match(r"--[^\r\n]{1,100}\r\nContent-Disposition:", start, re.IGNORECASE):
        raise unreadable("The body must be the file itself, not a form. With curl, use --data-binary @FILE.")
    return text


def _check_encoding(content: bytes, encoding: str) -> None:
    try:
        if codecs.lookup(encoding).name in ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "utf-7"):
            raise LookupError(encoding)  # no spreadsheet writes these, and they can be slow or give broken text
        "1".encode(encoding)  # fails for codecs that are not for text, such as hex
    except (LookupError, ValueError):
        message = f"There is no encoding {shown(encoding)}. Use a name such as utf-8, utf-16, cp1252 or shift_jis."
        raise unreadable(message, field="encoding") from None
    if (position := _first_bad_byte(content, encoding)) is not None:
        raise unreadable(f"The file is not valid {shown(encoding)} at byte {position + 1:,}. Save it again as UTF-8.")


def _first_bad_byte(content: bytes, encoding: str) -> int | None:
    decoder = codecs.getincrementaldecoder(encoding)()
    for start in range(0, len(content), _BLOCK):
        end = min(start + _BLOCK, len(content))
        try:
            decoder.decode(content[start:end], final=end == len(content))
        except UnicodeDecodeError as error:
            return end - len(error.object) + error.start
        except UnicodeError:  # the byte-order mark that this encoding needs is missing
            return start
    return None


def _wide_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32 without a byte-order mark: digits then come with zero bytes."""
    sample = content[:_SAMPLE_BYTES]
    if sample.count(0) < len(sample) / 4:
        return None
    guess = (chardet.detect(sample)["encoding"] or "").lower()
    return guess if guess.startswith(("utf-16", "utf-32")) else None


def _narrow(content: bytes, notes: list[str]) -> Text:
    if (position := _first_bad_byte(content, "utf-8")) is None:
        return Text(content)
    content = content.removeprefix(codecs.BOM_UTF8)
    start = max(position - _SAMPLE_BYTES // 2, 0)
    lines = content[start : start + _SAMPLE_BYTES].splitlines(keepends=True)
    sample = b"".join(line for line in lines if _as_utf8(line) is None)
    if not sample or any(not line.isascii() for line in content[:_SAMPLE_BYTES].splitlines()[:1] if _as_utf8(line)):
        notes.append("The file is UTF-8 apart from some bytes below its first row, which were ignored.")
        return Text(content)
    encoding = _WESTERN
    if not _WESTERN_USE.sub("", sample.decode(_WESTERN, errors="replace")).isascii():
        guess = chardet.detect(sample)["encoding"] or _WESTERN
        encoding = guess if "1,\n".encode(guess) == b"1,\n" else _WESTERN
    notes.append(f"The file is not UTF-8, and was read as {encoding}. If names look wrong, set `encoding`.")
    return Text(content, encoding)


def _as_utf8(content: bytes) -> str | None:
    try:
        return content.decode()
    except UnicodeDecodeError:
        return None
