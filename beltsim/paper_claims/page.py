"""The report on the paper's claims: a summary, which links to a folded card for each."""

import shlex
from collections import Counter
from dataclasses import dataclass

from beltsim.output.html.blocks import (
    Badge,
    Block,
    Chart,
    Folded,
    Section,
    Table,
    Text,
    Tile,
    provenance,
)
from beltsim.output.html.markup import Html, joined, tag
from beltsim.output.html.page import Page, asset
from beltsim.output.quantities import NOTHING, quantity
from beltsim.paper_claims.claims import CLAIMS
from beltsim.paper_claims.figures import draw
from beltsim.paper_claims.intervals import CONFIDENCE
from beltsim.paper_claims.record import Case, Finding, Tally, ValidationRecord
from beltsim.paper_claims.text import (
    agreement,
    by_origin,
    side_by_side,
    tally,
    unfinished_remark,
    verdict_of,
)

_PACKAGE = "beltsim.paper_claims"
_TONES = {"holds": True, "fails": False}
_MOST_OPEN_CASES = 12


def validation_page(validation: ValidationRecord) -> Page:
    claims, groups = validation.claims, by_origin(validation)
    first, *more = [*map(tally, groups.values()), unfinished_remark(validation)]
    return Page(
        kind="Validation",
        title="The paper's theory, put to the test",
        answer=first,
        explanation=[
            "The claims are those of Duan et al., “Optimal Multi-Base-Station Selection for "
            "Belt-Area Wireless Sensor Networks” (IEEE Access 7, 2019). Each was measured in "
            "several cases, and under each reading where the paper allows more than one.",
            *filter(None, more),
        ],
        tiles=_tiles(claims),
        sections=[
            *(_overview(heading, findings) for heading, findings in groups.items()),
            Section(
                "The evidence", [_Evidence(each) for group in groups.values() for each in group]
            ),
            provenance(None, validation.seed, validation.version, _command(validation)),
        ],
        styles=[asset(_PACKAGE, "claims.css")],
        scripts=[asset(_PACKAGE, "claims.js")],
    )


def _tiles(claims: list[Finding]) -> list[Tile]:
    paper = Counter(each.verdict if each.decided else "" for each in claims if not each.ours)
    ours = [each.verdict for each in claims if each.ours]
    of_the_paper = [
        Tile("The paper: hold", str(paper["holds"]), "every case agrees"),
        Tile("The paper: hold in part", str(paper["holds with conditions"]), "some cases agree"),
        Tile("The paper: fail", str(paper["fails"]), "no case agrees"),
    ]
    if paper[""]:
        of_the_paper.append(Tile("The paper: undecided", str(paper[""]), "too close to call"))
    own = Tile("Our own tests: hold", f"{ours.count('holds')} of {len(ours)}", "counted apart")
    return [*(of_the_paper if paper else []), *([own] if ours else [])]


def _badge(found: Tally) -> Badge:
    return Badge(verdict_of(found), _TONES.get(verdict_of(found)))


def _overview(heading: str, claims: list[Finding]) -> Section:
    def claim(finding: Finding) -> Html:
        readings = (f"{name}: {agreement(each)}" for name, each in finding.readings.items())
        link = tag("a", finding.source, href=f"#{finding.id}", id=f"summary-{finding.id}")
        return joined(
            link, f": {finding.statement}", tag("div", " · ".join(readings), class_="note")
        )

    rows: list[list[str | Badge]] = [
        [claim(each), _badge(each.tally), agreement(each.tally)] for each in claims
    ]
    return Section(heading, [Table(["Claim", "Verdict", "Cases that agree"], rows)])


@dataclass(frozen=True)
class _Evidence:
    finding: Finding

    def html(self) -> Html:
        each = self.finding
        heading = tag("summary", each.source, " ", tag("span", each.id, class_="note"))
        back = tag("p", tag("a", "Back to the summary", href=f"#summary-{each.id}"), class_="back")
        blocks = (block.html() for block in _blocks(each))
        return tag("details", heading, *blocks, back, id=each.id, class_="claim")


def _blocks(finding: Finding) -> list[Block]:
    notes = [finding.method, finding.rule]
    if any(case.low is not None or case.high is not None for case in finding.cases):
        notes.append(
            f"Intervals and bars are for {100 * CONFIDENCE:g} % confidence. A case is undecided "
            "if its interval allows both answers."
        )
    if finding.timed:
        notes.append("These are times of our own code on this machine, and vary from run to run.")
    tallies = finding.readings or {"All cases": finding.tally}
    verdicts: list[list[str | Badge]] = [
        [name, _badge(each), agreement(each)] for name, each in tallies.items()
    ]
    cases, count = _cases(finding.cases), len(finding.cases)
    files = ", ".join(f"{each.name}.csv, .svg and .pdf" for each in finding.exhibits)
    return [
        Text(finding.statement),
        Text(" ".join(notes), quiet=True),
        Table(["Reading", "Verdict", "Cases that agree"], verdicts),
        cases if count <= _MOST_OPEN_CASES else Folded(f"All {count} cases", [cases]),
        *(Folded(each.title, [Table(each.header, each.rows)]) for each in finding.tables),
        *(Chart(draw([plot], titled=False), plot.title) for plot in finding.plots),
        *([Text(f"Saved beside this page as {files}.", quiet=True)] if files else []),
    ]


def _cases(cases: list[Case]) -> Table:
    with_intervals = any(_interval(case) != NOTHING for case in cases)
    rows: list[list[str | Badge]] = [
        [
            case.name + " (a time limit struck)" * case.limited,
            *side_by_side(case),
            *[_interval(case)] * with_intervals,
            Badge("agrees" if case.agrees else "disagrees", case.agrees)
            if case.decided
            else Badge("undecided"),
        ]
        for case in cases
    ]
    return Table(["Case", "Predicted", "Measured", *["Interval"] * with_intervals, "Result"], rows)


def _interval(case: Case) -> str:
    low, high = (None if end is None else quantity(end, "") for end in (case.low, case.high))
    if low and high:
        return f"{low} to {high}"
    return f"> {low}" if low else f"< {high}" if high else NOTHING


def _command(validation: ValidationRecord) -> str:
    asked = {*(each.id for each in validation.claims), *validation.untested}
    ids = [each for each in CLAIMS if each in asked]
    chosen = "" if ids == list(CLAIMS) else f" --claims {','.join(ids)}"
    chosen += "".join(f" --layouts {shlex.quote(each)}" for each in validation.layouts)
    return f"beltsim validate --seed {validation.seed}{' --full' * validation.full}{chosen}"
