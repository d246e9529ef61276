"""The verdicts as a table, for the terminal and notebooks."""

from beltsim.output.quantities import quantity
from beltsim.output.tables import aligned
from beltsim.theory.record import Case, Finding, ValidationRecord


def side_by_side(result: Finding | Case) -> list[str]:
    """The predicted and the measured value. Times stay in seconds, to be compared at a glance."""
    values = result.predicted, result.measured
    return [quantity(value, result.unit, keep_seconds=True) for value in values]


def verdict_table(validation: ValidationRecord) -> str:
    rows = [
        (
            each.id,
            *side_by_side(each),
            each.verdict + " *" * each.limited,
            each.agreement,
            each.case,
        )
        for each in validation.claims
    ]
    table = aligned([("Claim", "Predicted", "Measured", "Verdict", "Agree", "Case shown"), *rows])
    cut_short = any(each.limited for each in validation.claims)
    return table + "\n* A time limit stopped some of its placements." * cut_short
