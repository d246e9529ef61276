"""What the user is told when their input is wrong or doubtful."""

import difflib
import warnings
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the file, the place and the cure."""


class InputWarning(UserWarning):
    """Input that is usable, but probably not what was meant."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that names the nearest known word, or lists them where none is near."""
    choices = list(known)
    nearest = difflib.get_close_matches(word.lower(), choices, n=1)
    if nearest:
        return f'Did you mean "{nearest[0]}"?'
    shown = ", ".join(choices[:24]) + (", …" if len(choices) > 24 else "")
    return f"Choose from: {shown}."
