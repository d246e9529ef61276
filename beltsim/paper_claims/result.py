"""What `validate` returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from beltsim.output.tables import data_frame
from beltsim.paper_claims.folder import case_rows
from beltsim.paper_claims.names import normalised
from beltsim.paper_claims.record import Plot, Row, ValidationRecord
from beltsim.paper_claims.text import verdict_table
from scenarios.errors import InputError, suggestion

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from beltsim.output.figures.panels import Given

_CLAIM_COLUMNS = ("id", "source", "statement", "ours", "timed", "verdict", "decided", "agreeing")
_SHOWN_CASE = ("case", "predicted", "measured", "unit")


@dataclass(frozen=True, repr=False)
class Validation(ValidationRecord):
    """Each key of `validation.json` is an attribute."""

    def __repr__(self) -> str:
        return verdict_table(self)

    def to_pandas(self, table: str = "claims") -> "DataFrame":
        """The table "claims", indexed by id, or "cases", or one of the paper's, such as "fig10"."""
        claims: list[Row] = [
            {name: getattr(each, name) for name in _CLAIM_COLUMNS}
            | {"cases": len(each.cases)}
            | {name: getattr(each, name) for name in _SHOWN_CASE}
            for each in self.claims
        ]
        tables = {"claims": claims, "cases": case_rows(self)}
        tables |= {each.name: each.rows for claim in self.claims for each in claim.exhibits}
        name = normalised(table)
        if name not in tables:
            raise InputError(f'this validation has no table "{table}". {suggestion(name, tables)}')
        frame = data_frame(tables[name])
        return frame.set_index("id") if name == "claims" and claims else frame

    def plot(
        self, name: str | None = None, panel: int | None = None, *, ax: "Given" = None
    ) -> "Figure":
        """One of the paper's figures or tables, such as "fig10", or a claim's first plot, by id.

        The default is the first that there is. `panel` picks one of its plots, counting from 1.
        """
        from beltsim.paper_claims.figures import draw

        plots, is_exhibit = self._plots(name)
        if panel is None:
            return draw(plots if is_exhibit else plots[:1], ax=ax)
        if panel not in range(1, len(plots) + 1):
            raise InputError(f"there is no panel {panel}. Choose from 1 to {len(plots)}.")
        return draw([plots[int(panel) - 1]], ax=ax)

    def _plots(self, name: str | None) -> tuple[list[Plot], bool]:
        exhibits = {
            each.name: [plot for plot in claim.plots if plot.exhibit == each.name]
            for claim in self.claims
            for each in claim.exhibits
        }
        known = exhibits | {claim.id: claim.plots for claim in self.claims if claim.plots}
        if not known:
            raise InputError("none of this validation's claims has a plot.")
        key = next(iter(known)) if name is None else normalised(name)
        if key not in known:
            raise InputError(f'this validation has no plot "{name}". {suggestion(key, known)}')
        return known[key], key in exhibits
