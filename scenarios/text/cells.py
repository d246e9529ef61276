"""Text that stays text in a spreadsheet, and the way back."""

import re
import unicodedata

# Apostrophes before a formula count as part of it, so that escaping can always be undone.
_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@])")
_SPACES = dict.fromkeys((0xA0, 0x2007, 0x2009, 0x202F, 0x3000), 0x20)
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | _SPACES
_FULL_WIDTH_WORDS = {wide: code for wide, code in _FULL_WIDTH.items() if chr(code).isalnum()}


def safe_cell(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def restore_cell(text: str) -> str:
    """The exact inverse of `safe_cell`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def plain_name(text: str) -> str:
    """A name as any keyboard would give it: whole accents, plain spaces, letters of usual width.

    Among Chinese or Japanese characters, full-width punctuation is the usual kind, and stays.
    """
    if text.isascii():
        return text
    narrow = text.translate(_FULL_WIDTH)
    if not narrow.isascii():
        narrow = text.translate(_FULL_WIDTH_WORDS).translate(_SPACES)
    return unicodedata.normalize("NFKC" if text.isdecimal() else "NFC", narrow)


def as_text(value: object) -> str:
    """A property or cell as people see it: 7.0 is "7", and nothing is ""."""
    if value is None or value != value:
        return ""
    return (
        str(int(value)) if isinstance(value, float) and value.is_integer() else str(value).strip()
    )
