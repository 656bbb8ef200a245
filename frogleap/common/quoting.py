"""Keeps a user's text from being taken for a formula or for markup."""

import re

# Where a spreadsheet would start a formula. Some locales split cells at a semicolon.
_FORMULA_START = re.compile(r"""(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])""")


def csv_text(text: str) -> str:
    return _FORMULA_START.sub(r"\1'", text)


def markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]|~$]", r"\\\g<0>", text.replace("&", "&amp;")).replace("<", "&lt;")
