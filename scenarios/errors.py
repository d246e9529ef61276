"""What the user is told when their input is wrong or doubtful."""

import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_MOST_WARNINGS = 30  # a large sweep could find a new one in each variant
_gathering: ContextVar[tuple[list[str], bool] | None] = ContextVar("gathering", default=None)


class InputError(ValueError):
    """Bad input. The message names the file, the place and the cure."""


class InputWarning(UserWarning):
    """Input that is usable, but probably not what was meant."""


def warn(message: str) -> None:
    said, silent = _gathering.get() or ([], False)
    if len(said) >= _MOST_WARNINGS:
        message = "There are more warnings than these."
    if message not in said:
        said.append(message)
        if not silent:
            warnings.warn(message, InputWarning, stacklevel=2)


@contextmanager
def gathered_warnings(silent: bool = False) -> Iterator[list[str]]:
    """Inside it `warn` says each thing once, and lists it for the result to keep."""
    said: list[str] = []
    token = _gathering.set((said, silent))
    try:
        yield said
    finally:
        _gathering.reset(token)


def warnings_so_far() -> list[str]:
    """Those of the `gathered_warnings` around this call."""
    said, _ = _gathering.get() or ([], False)
    return list(said)


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that names the nearest known word, or lists them where none is near."""
    choices = list(known)
    nearest = difflib.get_close_matches(word.lower(), choices, n=1)
    if nearest:
        return f'Did you mean "{nearest[0]}"?'
    shown = ", ".join(choices[:24]) + (", …" if len(choices) > 24 else "")
    return f"Choose from: {shown}."
