"""The report on the paper's claims."""

from collections import Counter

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
from beltsim.output.html.page import Page
from beltsim.paper_claims.claims import CLAIMS
from beltsim.paper_claims.figures import draw
from beltsim.paper_claims.record import Case, Finding, ValidationRecord
from beltsim.paper_claims.text import by_origin, side_by_side, tally, unfinished_remark

_TONES = {"holds": True, "holds with conditions": None, "fails": False}


def validation_page(validation: ValidationRecord) -> Page:
    claims, groups = validation.claims, by_origin(validation)
    first, *more = [*map(tally, groups.values()), unfinished_remark(validation)]
    return Page(
        kind="Validation",
        title="The paper's theory, put to the test",
        answer=first,
        explanation=[
            "The claims are those of Duan et al., “Optimal Multi-Base-Station Selection for "
            "Belt-Area Wireless Sensor Networks” (IEEE Access 7, 2019), and the rules that we "
            "offer in place of some. Each was measured in several cases.",
            *filter(None, more),
        ],
        tiles=_tiles(claims),
        sections=[
            *(_overview(heading, findings) for heading, findings in groups.items()),
            *map(_section, claims),
            provenance(None, validation.seed, validation.version, _command(validation)),
        ],
    )


def _tiles(claims: list[Finding]) -> list[Tile]:
    paper = Counter(each.verdict for each in claims if not each.ours)
    ours = [each.verdict for each in claims if each.ours]
    of_the_paper = [
        Tile("The paper: hold", str(paper["holds"]), "every case agrees"),
        Tile("The paper: hold in part", str(paper["holds with conditions"]), "some cases agree"),
        Tile("The paper: fail", str(paper["fails"]), "no case agrees"),
    ]
    own = Tile("Our own rules: hold", f"{ours.count('holds')} of {len(ours)}", "counted apart")
    return [*(of_the_paper if paper else []), *([own] if ours else [])]


def _overview(heading: str, claims: list[Finding]) -> Section:
    rows: list[list[str | Badge]] = [
        [
            f"{each.source}: {each.statement}",
            *side_by_side(each),
            Badge(each.verdict, _TONES[each.verdict]),
            each.agreement,
        ]
        for each in claims
    ]
    header = ["Claim", "Predicted", "Measured", "Verdict", "Agree"]
    caption = "The figures are those of the first case that disagrees, or else of the first case."
    return Section(heading, [Table(header, rows, caption)])


def _section(finding: Finding) -> Section:
    cases = Table(["Case", "Predicted", "Measured", "Result"], list(map(_row, finding.cases)))
    blocks: list[Block] = [
        Text(finding.statement),
        Text(f"{finding.method} {finding.rule}", quiet=True),
        cases,
        *(Chart(draw(plot, titled=False), plot.title) for plot in finding.plots),
        *(Folded(each.title, [Table(each.header, each.rows)]) for each in finding.tables),
    ]
    if finding.timed:
        note = "These are times of our own code on this machine, and vary from run to run."
        blocks.append(Text(note, quiet=True))
    return Section(f"{finding.source} ({finding.id}): {finding.verdict}", blocks)


def _row(case: Case) -> list[str | Badge]:
    return [
        case.name + " (a time limit struck)" * case.limited,
        *side_by_side(case),
        Badge("agrees" if case.agrees else "disagrees", case.agrees),
    ]


def _command(validation: ValidationRecord) -> str:
    asked = {*(each.id for each in validation.claims), *validation.untested}
    ids = [each for each in CLAIMS if each in asked]
    chosen = "" if ids == list(CLAIMS) else f" --claims {','.join(ids)}"
    return f"beltsim validate --seed {validation.seed}{' --full' * validation.full}{chosen}"
