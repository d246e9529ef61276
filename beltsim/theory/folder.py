"""The result folder of a validation."""

from collections.abc import Iterable
from contextlib import AbstractContextManager
from dataclasses import astuple, fields
from pathlib import Path

from beltsim.files.documents import read_document, write_document
from beltsim.files.folder import staged
from beltsim.files.tables import write_csv
from beltsim.pages.rebuilding import require_no_other_report
from beltsim.theory.findings import SCHEMA, Case, Validation

VALIDATION_FILE = "validation.json"
_MOST_PLOTS = 3  # of one claim


def validation_folder(folder: Path, claim_ids: Iterable[str]) -> AbstractContextManager[Path]:
    """A stage for `write_validation`. Pictures of claims that it leaves out would mislead."""
    require_no_other_report(folder, VALIDATION_FILE)
    pictures = [_picture(each, number) for each in claim_ids for number in range(_MOST_PLOTS)]
    return staged(folder, stale=pictures)


def write_validation(validation: Validation, folder: Path) -> None:
    from beltsim.figures.theory import draw  # Matplotlib is slow to import
    from beltsim.pages.validation import validation_page

    write_document(folder / VALIDATION_FILE, validation.to_dict())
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
    return read_document(folder / VALIDATION_FILE, Validation, SCHEMA)


def _picture(claim_id: str, number: int) -> str:
    return f"{claim_id}-{number + 1}.png"
