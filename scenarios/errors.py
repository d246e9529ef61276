"""What the user is told when their input is wrong or doubtful."""

import difflib
import errno
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

STORAGE_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)

# Between digits they count: "1.12" is not "11.2". So does a minus before a number.
_SEPARATORS = re.compile(r"(?<=\d)([\s_.,;:-]+)(?=\d)|^(-)(?=\d)|[\s_.,;:-]+")
_MOST_GUESSED_FROM = 5000
_MOST_WARNINGS = 30  # a large sweep could find a new one in each variant
_gathering: ContextVar[tuple[list[str], bool] | None] = ContextVar("gathering", default=None)


class InputError(ValueError):
    """Bad input. The message names the file, the place and the cure."""


class StorageError(InputError):
    """The disk is full or failing, which is no fault of the input. Scripts catch both alike."""


def cannot_write(error: OSError, message: str) -> InputError:
    return (StorageError if error.errno in STORAGE_FAULTS else InputError)(message)


class InputWarning(UserWarning):
    """Input that is usable, but probably not what was meant."""


def warn(message: str) -> None:
    messages, silent = _gathering.get() or ([], False)
    if len(messages) >= _MOST_WARNINGS:
        message = "There are more warnings than these."
    if message not in messages:
        messages.append(message)
        if not silent:
            warnings.warn(message, InputWarning, stacklevel=2)


@contextmanager
def gathered_warnings(silent: bool = False) -> Iterator[list[str]]:
    """Inside it `warn` says each thing once, and lists it for the result to keep."""
    messages: list[str] = []
    token = _gathering.set((messages, silent))
    try:
        yield messages
    finally:
        _gathering.reset(token)


def warnings_so_far() -> list[str]:
    """Those of the `gathered_warnings` around this call."""
    messages, _ = _gathering.get() or ([], False)
    return list(messages)


def squashed(name: str) -> str:
    """Without letter case, spaces and punctuation, which people vary in typing one name."""
    return _SEPARATORS.sub(r"\1\2", name.casefold())


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that names the nearest known word, or lists them where none is near."""
    choices = list(known)
    wanted, by_key = squashed(word), {squashed(each): each for each in reversed(choices)}
    guessed_from = list(by_key)[-_MOST_GUESSED_FROM:]
    nearest = [wanted] if wanted in by_key else difflib.get_close_matches(wanted, guessed_from, n=1)
    if nearest:
        return f'Did you mean "{by_key[nearest[0]]}"?'
    shown = ", ".join(choices[:24]) + (", …" if len(choices) > 24 else "")
    return f"Choose from: {shown}."
