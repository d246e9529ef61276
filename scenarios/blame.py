"""Naming the line of a user's code that failed, gave a wrong answer or would not end."""

import inspect
import sys
import traceback
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from types import CodeType, FrameType
from typing import Any

from scenarios.errors import InputError, InputWarning

OUR_PACKAGES = ("beltsim", "scenarios", "protocols", "simulator", "placement")
_INSTALLED = {"site-packages", "dist-packages"}


class PluginError(InputError):
    """A fault in a user's code."""


def is_users(names: Mapping[str, Any]) -> bool:
    """Whether these are the globals of a module that is not ours, Python's or an installed one."""
    name = str(names.get("__name__", "builtins"))
    if name.split(".")[0] in (*OUR_PACKAGES, *sys.stdlib_module_names):
        return False
    return _INSTALLED.isdisjoint(Path(names.get("__file__") or "").parts)


def users_frames(frame: FrameType | None, caller: CodeType) -> list[FrameType]:
    """Those that `caller` has called into, from the innermost `frame` outwards."""
    frames = []
    while frame is not None and frame.f_code is not caller:
        frames += [frame] if is_users(frame.f_globals) else []
        frame = frame.f_back
    return [] if frame is None else frames


def line_of(frame: FrameType, number: int | None = None) -> str:
    """Code that was sent to a worker has lost its file's name, but its module has not."""
    code = frame.f_code
    file = frame.f_globals.get("__file__") if code.co_filename.startswith("<") else None
    return _line(file or code.co_filename, code, number or frame.f_lineno)


def _line(file: str, code: CodeType, number: int | None = None) -> str:
    inside = "" if code.co_name == "<module>" else f", in {code.co_name}"
    return f"{Path(file).name}, line {number or code.co_firstlineno}{inside}"


def line_that_raised(error: BaseException) -> str | None:
    """The user's innermost one. Where SimPy has copied a process's error, that is its cause."""
    for each in (error, error.__cause__ or error):
        steps = list(traceback.walk_tb(each.__traceback__))
        for frame, number in reversed(steps):
            if is_users(frame.f_globals):
                return line_of(frame, number)
    return None


def say_stopped_at(line: str) -> None:
    """Not through `warn`, since a study that is resumed should not keep it."""
    warnings.warn(f"Ctrl-C stopped your code at {line}.", InputWarning, stacklevel=2)


@contextmanager
def blaming_user(
    function: object = None, prefix: str = "", caught: type[BaseException] = Exception
) -> Iterator[None]:
    """Turns `caught` and `sys.exit` into a `PluginError`, and says where Ctrl-C found the user."""
    try:
        yield
    except KeyboardInterrupt as stop:
        if not hasattr(stop, "__notes__") and (line := line_that_raised(stop)):
            stop.add_note(f"Stopped at {line}.")
            say_stopped_at(line)
        raise
    except (caught, SystemExit) as error:
        line = line_that_raised(error) or _first_line(function)
        cause = f"{type(error).__name__}: {error}".removesuffix(": ").rstrip(".")
        if isinstance(error, SystemExit):
            cause = (
                f"SystemExit: it called sys.exit({'' if error.code is None else repr(error.code)})"
            )
        raise PluginError(f"{prefix}{f'{line}: ' if line else ''}{cause}.") from error


def answer_and_line(function: Callable[..., Any], *arguments: object) -> tuple[Any, str]:
    """What a user's function returns, as a list if it yields, and the line that returned it."""
    code, frames = _code_of(function), []

    def keep(frame: FrameType, *_: object) -> None:
        if frame.f_code is code:
            frames.append(frame)
            sys.setprofile(None)

    is_free = code is not None and sys.getprofile() is None  # and not some profiler's
    with blaming_user(function):
        try:
            if is_free:
                sys.setprofile(keep)
            answer = function(*arguments)
            answer = list(answer) if isinstance(answer, Iterator) else answer
        finally:
            if is_free:
                sys.setprofile(None)
    if frames:
        return answer, line_of(frames[0])
    return answer, _first_line(function) or repr(function)


def _code_of(function: Any) -> CodeType | None:
    while isinstance(function, partial):
        function = function.func
    if callable(function) and not inspect.isroutine(function := inspect.unwrap(function)):
        function = function.__call__
    return getattr(function, "__code__", None)


def _first_line(function: object) -> str | None:
    code = _code_of(function)
    return None if code is None else _line(code.co_filename, code)
