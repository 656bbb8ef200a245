"""A file as it was saved -> its text and its format. The format is told by the content, since a body has no name."""

import codecs
import gzip
import io
import re
import zlib
from typing import Literal

from frogleap.common.wording import shown
from frogleap.limits import Limits
from frogleap.problems.files.draft import unreadable

# While a file is read, memory holds its bytes, its text and its model.
_COPIES = 4
_WANTED = "The body must be an MPS, LP or .nl file"
_OTHER_PACKINGS = {b"PK\x03\x04": "ZIP", b"BZh": "bzip2", b"\xfd7zXZ": "xz", b"(\xb5/\xfd": "zstd", b"7z\xbc": "7-Zip"}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WIDE = {rb"[^\0]\0[^\0]\0": "utf-16-le", rb"\0[^\0]\0[^\0]": "utf-16-be"}
_CONTROL = re.compile("[\0-\x08\x0e-\x1f\x7f]")
_FIRST_LINE = re.compile(r"(?:\s++|\\\*[^\\]*+(?<=\*)\\|[*\\].*+)*+(.{0,200})")
_FORMATS: dict[Literal["nl", "mps", "lp"], str] = {
    "nl": r"g[0-9]*(\s|$)",
    "mps": r"(name|rows|objsense?|objname)\b",
    "lp": r"(min|max)(imi[sz]e|imum)?\b(?!\s*:)|(subject\s+to|such\s+that|s\.?t\.?)(\s|$)|problem\b",
}
_OTHER_FORMATS = {
    r"(min|max)\w*\s*:|/\*|//": "is in lp_solve's own format. Convert it with `lp_solve -S3 FILE -wfmps model.mps`",
    r"(var|param|set)\s|#": "looks like a model's source. Have its tool write the .nl, MPS or LP file",
    r"[{\[]": "looks like JSON. A spec goes to /jobs",
    r"--": "looks like a form. With curl, use --data-binary @FILE",
}


def unpacked(content: bytes, limits: Limits) -> bytes:
    most = limits.max_memory_bytes // _COPIES
    if content.startswith(b"\x1f\x8b"):
        unpacking, parts, size = gzip.GzipFile(fileobj=io.BytesIO(content)), [], 0
        try:
            while size <= most and (part := unpacking.read(2**20)):
                parts.append(part)
                size += len(part)
        except (OSError, EOFError, zlib.error):
            raise unreadable("The gzip file is damaged or cut short. Send all of it, as binary data.") from None
        content = b"".join(parts)
    if len(content) > most:
        raise unreadable(
            f"A model file may have {most:,} bytes once unpacked; this one has more. "
            f"Raise the setting max_memory_bytes, which is {_COPIES} times that."
        )
    return content


def is_binary_nl(content: bytes) -> bool:
    return re.match(rb"b[0-9]*[ \t][ 0-9]", content) is not None


def decoded(content: bytes, notes: list[str]) -> str:
    """The text, with every line ended by a line feed."""
    for signature, packing in _OTHER_PACKINGS.items():
        if content.startswith(signature):
            raise unreadable(f"{_WANTED}, but this is packed with {packing}. Unpack it, or use gzip.")
    marked = (name for mark, name in _MARKS.items() if content.startswith(mark))
    wide = (name for opening, name in _WIDE.items() if re.match(opening, content))
    try:
        text = content.decode(next(marked, None) or next(wide, "utf-8"))
    except UnicodeDecodeError:
        text = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="backslashreplace")
        notes.append("The file is not UTF-8, and was read as cp1252. Only names can look wrong for that.")
    text = text.replace("\ufeff", "").rstrip("\0\x1a\r\n").replace("\r\n", "\n").replace("\r", "\n")
    if found := _CONTROL.search(text):
        line = text.count("\n", 0, found.start()) + 1
        raise unreadable(f"{_WANTED}, but this holds the character {shown(found[0])}. Send the file as saved.", line)
    return text + "\n"


def format_of(text: str) -> Literal["nl", "mps", "lp"]:
    opening = _FIRST_LINE.match(text)
    first = opening[1] if opening else ""
    for name, pattern in _FORMATS.items():
        if re.match(pattern, first, re.IGNORECASE):
            return name
    if not first:
        raise unreadable(f"{_WANTED}, but it is empty or all comment. With curl, use --data-binary @FILE.")
    for pattern, advice in _OTHER_FORMATS.items():
        if re.match(pattern, first, re.IGNORECASE):
            raise unreadable(f"{_WANTED}, but this {advice}.")
    raise unreadable(
        f"{_WANTED}, but it begins with {shown(first)}. "
        "An MPS file begins with NAME or ROWS, and an LP file with Minimize or Maximize."
    )
