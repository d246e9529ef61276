"""Fonts for the scripts that Matplotlib's own font lacks, such as Chinese."""

import unicodedata
from functools import cache

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

_PLACEHOLDERS = "Last Resort"  # this font has a box for every letter


def find_letters(text: Text) -> bool:
    """Give the text installed fonts for the letters that its own lacks. False if none has one."""
    words = text.get_text()
    if words.isascii():
        return True
    own = font_manager.findfont(text.get_fontproperties())
    missing = {letter for letter in words if letter.isprintable() and not _has(own, letter)}
    families = [_family_with(letter) for letter in sorted(missing)]
    if added := [each for each in families if each and each not in text.get_fontfamily()]:
        text.set_fontfamily([*text.get_fontfamily(), *dict.fromkeys(added)])
    return all(families)


def columns(text: str) -> int:
    """The text's width in narrow letters, of which a Chinese one takes two."""
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)


@cache
def _family_with(letter: str) -> str | None:
    path = next((each for each in _installed() if _has(each, letter)), None)
    if path is None:
        return None
    if all(entry.fname != path for entry in font_manager.fontManager.ttflist):
        font_manager.fontManager.addfont(path)  # installed since Matplotlib made its list
    return FT2Font(path).family_name


@cache
def _installed() -> list[str]:
    """The font files of this machine, the plain sans serif ones first."""
    paths = sorted(font_manager.findSystemFonts())
    return sorted(paths, key=lambda path: ("sans" not in path.lower(), "bold" in path.lower()))


def _has(path: str, letter: str) -> bool:
    return ord(letter) in _letters(str(path))


@cache
def _letters(path: str) -> frozenset[int]:
    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):  # damaged, or of a kind that FreeType cannot read
        return frozenset()
    is_usable = font.scalable and _PLACEHOLDERS not in font.family_name
    return frozenset(font.get_charmap() if is_usable else ())
