"""The verdicts as a table, for the terminal and notebooks."""

import textwrap
from collections import Counter
from collections.abc import Sequence

from beltsim.output.quantities import quantity
from beltsim.output.tables import aligned
from beltsim.theory.record import Case, Finding, ValidationRecord
from scenarios.text.phrases import counted

_WIDTH = 100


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
    lines = []
    for heading, findings in groups.items():
        lines += [heading, "", *_findings(findings), ""]
    if any(each.limited for each in validation.claims):
        lines.append("* A time limit stopped some of its placements.")
    lines += [*map(tally, groups.values()), unfinished_remark(validation)]
    return "\n".join(lines).strip()


def _findings(findings: Sequence[Finding]) -> list[str]:
    """For each, the claim in words, and under it the verdict with its figures."""
    lines = []
    for each in findings:
        predicted, measured = side_by_side(each)
        verdict = f"{each.verdict}{' *' * each.limited}, {each.agreement} cases agree"
        claim = f"{each.source} ({each.id}): {each.statement}"
        case = f"{each.case}: predicted {predicted}, measured {measured}"
        for text, indent in ((claim, ""), (f"{verdict}. {case}", "    ")):
            shown = aligned([[text]])
            lines += textwrap.wrap(shown, _WIDTH, initial_indent=indent, subsequent_indent=indent)
    return lines
