"""Our few symbols, for a terminal whose encoding lacks them."""

import codecs
import sys

_PLAIN = {
    "±": "+/-",
    "×": "x",
    "−": "-",
    "–": "-",
    "—": "-",
    "…": "...",
    "·": "*",
    "→": "->",
    "≥": ">=",
    "≤": "<=",
    "≈": "~",
    "µ": "u",
    "²": "^2",
    "³": "^3",
    "∞": "infinity",
    "°": " deg",
    "√": "sqrt",
    "Δ": "d",
    "α": "alpha",
    "ε": "epsilon",
    "δ": "delta",
    "\u00a0": " ",
    "\u202f": " ",
}


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end]
    return "".join(_PLAIN.get(symbol, "?") for symbol in lacking), error.end


SPELL_OUT = "beltsim-spell-out"  # for the `errors` of a stream
codecs.register_error(SPELL_OUT, _spell_out)


def as_shown(text: str) -> str:
    """What standard output will show, so that a table can be aligned on that."""
    if text.isascii() or getattr(sys.stdout, "errors", None) != SPELL_OUT:
        return text
    return text.encode(sys.stdout.encoding, SPELL_OUT).decode(sys.stdout.encoding)
