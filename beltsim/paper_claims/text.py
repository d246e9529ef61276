"""The verdicts as a table, for the terminal and notebooks."""

from collections import Counter
from collections.abc import Sequence

from beltsim.output.quantities import quantity
from beltsim.output.tables import aligned
from beltsim.paper_claims.record import Case, Finding, Tally, ValidationRecord
from scenarios.text.phrases import counted, printable


def side_by_side(result: Finding | Case) -> list[str]:
    """The predicted and the measured value. Times stay in seconds, to be compared at a glance."""
    values = result.predicted, result.measured
    return [quantity(value, result.unit, keep_seconds=True) for value in values]


def by_origin(validation: ValidationRecord) -> dict[str, list[Finding]]:
    """The paper's claims and our own tests, under their headings. An empty group is left out."""
    groups = {
        "The paper's claims": [each for each in validation.claims if not each.ours],
        "Our own tests": [each for each in validation.claims if each.ours],
    }
    return {heading: findings for heading, findings in groups.items() if findings}


def verdict_of(found: Tally) -> str:
    if found.undecided == found.total:
        return "undecided"
    return found.verdict if found.decided else f"{found.verdict} so far"


def agreement(found: Tally) -> str:
    more = f", {found.undecided} undecided" * bool(found.undecided)
    return f"{found.agreeing} of {found.total}{more}"


def tally(findings: Sequence[Finding]) -> str:
    """Of one group."""
    verdicts = Counter(each.verdict for each in findings if each.decided)
    whose = f"{counted(len(findings), 'claim')} of the paper"
    if findings[0].ours:
        whose = f"{counted(len(findings), 'test')} of our own"
    undecided = len(findings) - verdicts.total()
    return (
        f"Of {whose}, {verdicts['holds']} held in every case, "
        f"{verdicts['holds with conditions']} in some and {verdicts['fails']} in none."
    ) + f" {undecided} stayed undecided." * bool(undecided)


def unfinished_remark(validation: ValidationRecord) -> str:
    return f"It was stopped with {len(validation.untested)} more to test." * bool(
        validation.untested
    )


def verdict_table(validation: ValidationRecord) -> str:
    groups = by_origin(validation)
    lines = [f"{_table(heading, findings)}\n" for heading, findings in groups.items()]
    if any(each.limited for each in validation.claims):
        lines.append("* A time limit stopped some of its placements.")
    if validation.layouts:
        lines.append(f"Your layouts: {', '.join(map(printable, validation.layouts))}.")
    lines += [*map(tally, groups.values()), unfinished_remark(validation)]
    return "\n".join(lines).strip()


def _table(heading: str, findings: Sequence[Finding]) -> str:
    """Under each row stand its claim in words, and its verdict under each reading."""
    rows = [
        (
            each.id,
            *side_by_side(each),
            verdict_of(each.tally) + " *" * each.limited,
            agreement(each.tally),
            each.case,
        )
        for each in findings
    ]
    header = (heading, "Predicted", "Measured", "Verdict", "Cases that agree", "Case shown")
    top, *lines = aligned([header, *rows]).splitlines()
    return "\n".join(
        [top, *(f"{line}\n{_in_words(each)}" for line, each in zip(lines, findings, strict=True))]
    )


def _in_words(finding: Finding) -> str:
    readings = [
        f"      {name}: {verdict_of(found)} ({agreement(found)})"
        for name, found in finding.readings.items()
    ]
    return aligned([[line] for line in (f"    {finding.source}: {finding.statement}", *readings)])
