"""The result of `compare` or `sweep`."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING, Any

from beltsim.studies.findings import Findings
from beltsim.studies.runs import Row
from beltsim.studies.variants import MEASURES, Difference, Variant

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COMPARE, SWEEP = "compare", "sweep"


@dataclass(frozen=True, repr=False, eq=False)
class Study(Findings):
    """Each key of `--json` is an attribute. `variants` is inner, and may change."""

    replications: int
    precision: float | None
    variants: Sequence[Variant]

    @property
    def varied(self) -> list[str]:
        """The columns that tell the variants apart."""
        return list(self.variants[0].settings)

    @property
    def summary(self) -> list[Row]:
        return [
            {"variant": each.number, **each.settings, **each.figures(), **self._precise(each)}
            for each in self.variants
        ]

    @property
    def differences(self) -> list[Row]:
        """For `compare`, one for each pair of variants and each measure."""
        pairs = combinations(self.variants, 2) if self.kind == COMPARE else ()
        return [Difference(*pair, measure).row() for pair in pairs for measure in MEASURES]

    def _precise(self, variant: Variant) -> Row:
        return {} if self.precision is None else {"precise": variant.is_precise(self.precision)}

    def _all_variants(self) -> Sequence[Variant]:
        return self.variants

    def _own_keys(self) -> dict[str, Any]:
        keys = ("varied", "replications", "precision", "differences")
        return {key: getattr(self, key) for key in keys}

    def _in_words(self, most_rows: int) -> tuple[list[list[str]], list[str]]:
        from beltsim.studies.words import interval_note, study_sentences, study_table

        return study_table(self, most_rows), [*study_sentences(self), interval_note(self)]

    def _plot(self, measure: str) -> "Figure":
        from beltsim.figures.studies import study_figure

        return study_figure(self, measure)
