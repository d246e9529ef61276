"""Checks on what a study is asked, with messages that name the command's options."""

import numbers
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from beltsim.studies.runner import Effort
from scenarios.errors import InputError
from scenarios.units import SHARE, Dimension

Folder = str | os.PathLike[str]


def fixed_changes(overrides: Mapping[str, Any] | None, seed: int | None) -> dict[str, Any]:
    changes = {key.strip().lower(): value for key, value in (overrides or {}).items()}
    return changes if seed is None else changes | {"seed": seed}


def refuse_clash(option: str, key: str, fixed: Mapping[str, Any]) -> None:
    if key in fixed:
        raise InputError(f"{key} is set, and also varied by {option}. Leave out one of the two.")


def read_count(option: str, given: object, least: int = 1) -> int:
    if isinstance(given, bool) or not isinstance(given, numbers.Integral) or int(given) < least:
        raise InputError(f"{option} must be a whole number from {least} up, not {given!r}.")
    return int(given)


def read_quantity(option: str, given: object, dimension: Dimension) -> float:
    try:
        value = dimension.parse(given)
    except InputError as error:
        raise InputError(f"{option}: {error}.") from None
    if value <= 0:
        raise InputError(f"{option} must be more than 0, not {given}.")
    return value


def read_share(option: str, given: object, least: float, most: float) -> float:
    share = read_quantity(option, given, SHARE)
    if not least <= share <= most:
        raise InputError(
            f"{option} must be from {100 * least:g}% to {100 * most:g}% ({least:g} to {most:g}), "
            f"not {given}."
        )
    return share


def read_effort(
    jobs: int | None, scheduler: str | None, out: Folder | None, progress: bool
) -> Effort:
    count = None if jobs is None else read_count("--jobs", jobs)
    return Effort(count, scheduler, None if out is None else Path(out), progress)
