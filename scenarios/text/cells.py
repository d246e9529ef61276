"""Text that stays text in a spreadsheet, and the way back."""

import re

# Apostrophes before a formula count as part of it, so that escaping can always be undone.
_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@])")


def safe_cell(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def restore_cell(text: str) -> str:
    """The exact inverse of `safe_cell`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
