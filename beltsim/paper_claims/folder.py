"""The result folder of a validation."""

from collections.abc import Collection, Iterable
from dataclasses import asdict, fields
from pathlib import Path

from beltsim.output.documents import read_document, write_document
from beltsim.output.folder import REPORT_FILE, FolderKind
from beltsim.output.tables import write_csv
from beltsim.paper_claims.claims import CLAIMS
from beltsim.paper_claims.record import SCHEMA, Case, Row, ValidationRecord

VALIDATION_FILE = "validation.json"
UNFINISHED_FILE = "validation-so-far.json"  # beside an earlier one that was finished
_MOST_PLOTS = 6  # of one claim
_PICTURE = "{claim}-{number}.png"
_VECTOR_FORMATS = ("svg", "pdf")


def _files_of(claims: Iterable[str]) -> list[str]:
    names = []
    for claim in claims:
        names += [_PICTURE.format(claim=claim, number=each + 1) for each in range(_MOST_PLOTS)]
        for exhibit in CLAIMS[claim].exhibits:
            names += [f"{exhibit}.{suffix}" for suffix in ("csv", *_VECTOR_FORMATS)]
    return names


FOLDER = FolderKind(
    VALIDATION_FILE,
    files=["cases.csv", REPORT_FILE, *_files_of(CLAIMS)],
    refuses=("result.json", "study.json", "journal.jsonl"),
)


def unwritten(chosen: Collection[str]) -> list[str]:
    """The files of `FOLDER` that a validation of these claims does without."""
    return _files_of(claim for claim in CLAIMS if claim not in chosen)


def case_rows(validation: ValidationRecord) -> list[Row]:
    return [
        {"claim": each.id, "verdict": each.verdict, **asdict(case)}
        for each in validation.claims
        for case in each.cases
    ]


def write_validation(validation: ValidationRecord, folder: Path) -> None:
    from beltsim.paper_claims.figures import draw
    from beltsim.paper_claims.page import validation_page

    write_document(folder / VALIDATION_FILE, validation.to_dict())
    header = ["claim", "verdict", *(field.name for field in fields(Case))]
    write_csv(folder / "cases.csv", header, map(dict.values, case_rows(validation)))
    for finding in validation.claims:
        for number, plot in enumerate(finding.plots):
            draw([plot]).savefig(folder / _PICTURE.format(claim=finding.id, number=number + 1))
        for exhibit in finding.exhibits:
            write_csv(
                folder / f"{exhibit.name}.csv", exhibit.rows[0], map(dict.values, exhibit.rows)
            )
            figure = draw([plot for plot in finding.plots if plot.exhibit == exhibit.name])
            for suffix in _VECTOR_FORMATS:
                figure.savefig(folder / f"{exhibit.name}.{suffix}")
    validation_page(validation).write(folder)


def read_validation(folder: Path) -> ValidationRecord:
    return read_document(folder / VALIDATION_FILE, ValidationRecord, SCHEMA)
