"""The result folder of a validation."""

import json
import os
from collections.abc import Iterable
from contextlib import AbstractContextManager
from dataclasses import astuple, fields
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from beltsim.files.folder import staged
from beltsim.files.tables import write_csv
from beltsim.pages.rebuilding import PAGE_MAKERS
from beltsim.theory.findings import SCHEMA, Case, Validation
from scenarios.errors import InputError
from scenarios.text import read_text

VALIDATION_FILE = "validation.json"
_MOST_PLOTS = 3  # of one claim


def validation_folder(folder: Path, claim_ids: Iterable[str]) -> AbstractContextManager[Path]:
    """A stage for `write_validation`. Pictures of claims that it leaves out would mislead."""
    for name in PAGE_MAKERS:
        if name != VALIDATION_FILE and os.path.exists(folder / name):
            raise InputError(
                f"{folder}: it holds {name}, whose report would be replaced. "
                "Choose another folder with --out."
            )
    pictures = [_picture(each, number) for each in claim_ids for number in range(_MOST_PLOTS)]
    return staged(folder, stale=pictures)


def write_validation(validation: Validation, folder: Path) -> None:
    from beltsim.figures.theory import draw  # Matplotlib is slow to import
    from beltsim.pages.validation import validation_page

    text = json.dumps(validation.to_dict(), indent=2, ensure_ascii=False, allow_nan=False)
    (folder / VALIDATION_FILE).write_text(text + "\n", encoding="utf-8")
    write_csv(
        folder / "cases.csv",
        ["claim", "verdict", *(field.name for field in fields(Case))],
        (
            [each.id, each.verdict, *astuple(case)]
            for each in validation.claims
            for case in each.cases
        ),
    )
    for finding in validation.claims:
        for number, plot in enumerate(finding.plots):
            draw(plot).savefig(folder / _picture(finding.id, number))
    validation_page(validation).write(folder)


def read_validation(folder: Path) -> Validation:
    path = folder / VALIDATION_FILE
    try:
        saved = json.loads(read_text(path))
        if saved["schema"] > SCHEMA:
            raise InputError(f"{path}: a newer beltsim wrote it. Install {saved['version']}.")
        return TypeAdapter(Validation).validate_python(saved)
    except (json.JSONDecodeError, ValidationError, KeyError, TypeError, RecursionError):
        raise InputError(f"{path}: the file is damaged. Run `beltsim validate` again.") from None


def _picture(claim_id: str, number: int) -> str:
    return f"{claim_id}-{number + 1}.png"
