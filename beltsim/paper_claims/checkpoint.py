"""The claims that a validation has finished, saved after each so that it can go on from them."""

import os
from pathlib import Path

from beltsim.output.documents import read_document, write_document
from beltsim.output.folder import not_ours
from beltsim.output.manifest import Manifest
from beltsim.paper_claims.folder import FOLDER, UNFINISHED_FILE, VALIDATION_FILE
from beltsim.paper_claims.record import SCHEMA, Finding, ValidationRecord
from scenarios.errors import InputError


class Checkpoint:
    """It never replaces a finished validation, but waits beside it."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        earlier = self._read(VALIDATION_FILE)
        is_taken = os.path.lexists(folder / VALIDATION_FILE) and not (earlier and earlier.untested)
        self._name = UNFINISHED_FILE if is_taken else VALIDATION_FILE
        if foreign := Manifest(folder).foreign([self._name]):
            raise not_ours(folder, foreign)

    def findings_for(self, wanted: ValidationRecord) -> dict[str, Finding]:
        """Those that the same version found, with the same seed, sizes and layouts."""
        saved = self._read(self._name)
        if saved is None or _terms(saved) != _terms(wanted):
            return {}
        return {finding.id: finding for finding in saved.claims}

    def save(self, so_far: ValidationRecord) -> None:
        with FOLDER.adding(self._folder, self._name) as stage:
            write_document(stage / self._name, so_far.to_dict())

    def _read(self, name: str) -> ValidationRecord | None:
        path = self._folder / name
        if not os.path.isfile(path) or Manifest(self._folder).foreign([name]):
            return None
        try:
            return read_document(path, ValidationRecord, SCHEMA)
        except InputError:
            return None


def _terms(validation: ValidationRecord) -> tuple[str, int, bool, list[str]]:
    return validation.version, validation.seed, validation.full, validation.layouts
