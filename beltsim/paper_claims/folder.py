"""The result folder of a validation."""

from collections.abc import Collection, Iterable
from dataclasses import astuple, fields
from pathlib import Path

from beltsim.output.documents import read_document, write_document
from beltsim.output.folder import REPORT_FILE, FolderKind
from beltsim.output.tables import write_csv
from beltsim.paper_claims.claims import CLAIMS
from beltsim.paper_claims.record import SCHEMA, Case, ValidationRecord

VALIDATION_FILE = "validation.json"
UNFINISHED_FILE = "validation-so-far.json"  # beside an earlier one that was finished
_MOST_PLOTS = 3  # of one claim
_PICTURE = "{claim}-{number}.png"


def _pictures(claims: Iterable[str]) -> list[str]:
    numbers = range(1, _MOST_PLOTS + 1)
    return [_PICTURE.format(claim=claim, number=number) for claim in claims for number in numbers]


FOLDER = FolderKind(
    VALIDATION_FILE,
    files=["cases.csv", REPORT_FILE, *_pictures(CLAIMS)],
    refuses=("result.json", "study.json", "journal.jsonl"),
)


def unwritten(chosen: Collection[str]) -> list[str]:
    """The files of `FOLDER` that a validation of these claims does without."""
    return _pictures(claim for claim in CLAIMS if claim not in chosen)


def write_validation(validation: ValidationRecord, folder: Path) -> None:
    from beltsim.paper_claims.figures import draw
    from beltsim.paper_claims.page import validation_page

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
            draw(plot).savefig(folder / _PICTURE.format(claim=finding.id, number=number + 1))
    validation_page(validation).write(folder)


def read_validation(folder: Path) -> ValidationRecord:
    return read_document(folder / VALIDATION_FILE, ValidationRecord, SCHEMA)
