"""The verdicts as a table, for the terminal and notebooks."""

from collections import Counter
from collections.abc import Sequence

from beltsim.output.quantities import quantity
from beltsim.output.tables import aligned
from beltsim.paper_claims.record import Case, Finding, ValidationRecord
from scenarios.text.phrases import counted


def side_by_side(result: Finding | Case) -> list[str]:
    """The predicted and the measured value. Times stay in seconds, to be compared at a glance."""
    values = result.predicted, result.measured
    return [quantity(value, result.unit, keep_seconds=True) for value in values]


def by_origin(validation: ValidationRecord) -> dict[str, list[Finding]]:
    """The paper's claims and our own rules, under their headings. An empty group is left out."""
    groups = {
        "The paper's claims": [each for each in validation.claims if not each.ours],
        "Our own rules": [each for each in validation.claims if each.ours],
    }
    return {heading: findings for heading, findings in groups.items() if findings}


def tally(findings: Sequence[Finding]) -> str:
    """Of one group."""
    verdicts = Counter(each.verdict for each in findings)
    whose = f"{counted(len(findings), 'claim')} of the paper"
    if findings[0].ours:
        whose = f"{counted(len(findings), 'rule')} of our own"
    return (
        f"Of {whose}, {verdicts['holds']} held in every case, "
        f"{verdicts['holds with conditions']} in some and {verdicts['fails']} in none."
    )


def unfinished_remark(validation: ValidationRecord) -> str:
    return f"It was stopped with {len(validation.untested)} more to test." * bool(
        validation.untested
    )


def verdict_table(validation: ValidationRecord) -> str:
    groups = by_origin(validation)
    lines = [f"{_table(heading, findings)}\n" for heading, findings in groups.items()]
    if any(each.limited for each in validation.claims):
        lines.append("* A time limit stopped some of its placements.")
    lines += [*map(tally, groups.values()), unfinished_remark(validation)]
    return "\n".join(lines).strip()


def _table(heading: str, findings: Sequence[Finding]) -> str:
    """Under each row stands its claim in words."""
    rows = [
        (
            each.id,
            *side_by_side(each),
            each.verdict + " *" * each.limited,
            each.agreement,
            each.case,
        )
        for each in findings
    ]
    header = (heading, "Predicted", "Measured", "Verdict", "Agree", "Case shown")
    top, *lines = aligned([header, *rows]).splitlines()
    claims = aligned([[f"    {each.source}: {each.statement}"] for each in findings]).splitlines()
    return "\n".join([top, *(line for pair in zip(lines, claims, strict=True) for line in pair)])
