"""What `validate` returns."""

from dataclasses import dataclass

from beltsim.paper_claims.record import ValidationRecord
from beltsim.paper_claims.text import verdict_table


@dataclass(frozen=True, repr=False)
class Validation(ValidationRecord):
    """Each key of `validation.json` is an attribute."""

    def __repr__(self) -> str:
        return verdict_table(self)
