"""Checks on what a study is asked, with messages that name the command's options."""

import numbers
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from beltsim.execution.runner import RunOptions
from beltsim.output.folder import Folder
from beltsim.studies.replications import Quota
from scenarios.errors import InputError
from scenarios.overrides import tidy_key
from scenarios.units import SHARE, Dimension
from simulator.protocol import Protocol

Protocols = str | type[Protocol] | Iterable[str | type[Protocol]]
Methods = str | Callable[..., Any] | Iterable[str | Callable[..., Any]]

_MOST_REPLICATIONS = 200


def fixed_changes(overrides: Mapping[str, Any] | None, seed: int | None) -> dict[str, Any]:
    changes = {tidy_key(key): value for key, value in (overrides or {}).items()}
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


def read_run_options(
    jobs: int | None, scheduler: str | None, out: Folder | None, progress: bool
) -> RunOptions:
    count = None if jobs is None else read_count("--jobs", jobs)
    return RunOptions(count, scheduler, None if out is None else Path(out), progress)


def read_quota(replications: int, precision: float | str | None, most: int | None) -> Quota:
    if precision is None:
        if most is not None:
            raise InputError("--max-replications does nothing without --precision.")
        first = read_count("--replications", replications)
        return Quota(first, first)
    first = read_count("With --precision, --replications", replications, least=2)
    most = max(first, _MOST_REPLICATIONS) if most is None else most
    share = read_share("--precision", precision, 0.0001, 0.5)
    return Quota(first, read_count("--max-replications", most, least=first), share)
