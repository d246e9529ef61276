"""The user's layouts, on which OMSS is judged beside ours."""

import os
from collections.abc import Iterable
from pathlib import Path

from beltsim.paper_claims.experiments import GIVEN, Experiments, Shape
from beltsim.paper_claims.instances import STATIONS
from scenarios.errors import InputError, gathered_warnings, warn

Location = str | os.PathLike[str]

_LEAST_NODES = 2 * STATIONS[0] + 1


def own_layouts(experiments: Experiments, named: Location | Iterable[Location]) -> list[Shape]:
    """Each is read now, so that a bad one stops the validation before its work."""
    shapes = []
    for path in map(Path, [named] if isinstance(named, str | os.PathLike) else named):
        shapes += _in_folder(experiments, path) if path.is_dir() else [_read(experiments, path)]
    return list(dict.fromkeys(shapes))


def _in_folder(experiments: Experiments, folder: Path) -> list[Shape]:
    shapes = []
    for path in sorted(folder.glob("[!.]*")):
        try:
            shapes += [_read(experiments, path)] if path.is_file() else []
        except InputError as error:
            warn(f"{path.name} is left out. {error}")
    if not shapes:
        raise InputError(f"{folder}: the folder holds no layout that can be used.")
    return shapes


def _read(experiments: Experiments, path: Path) -> Shape:
    shape = Shape(GIVEN, source=str(path))
    with gathered_warnings(silent=True):  # of radios and stations, which play no part
        nodes = experiments.graph(shape).node_count
    if nodes < _LEAST_NODES:
        raise InputError(
            f"{path}: judging a placement takes {_LEAST_NODES} linked nodes, and its largest "
            f"piece has {nodes}. Name a scenario file with a shorter layout.spacing."
        )
    return shape
