"""What `layout` returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from beltsim.layouts.record import LayoutRecord
from beltsim.layouts.text import layout_rows
from beltsim.output.tables import aligned

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class LayoutResult(LayoutRecord):
    """The sensors and radio links of a scenario. Each JSON key is an attribute."""

    def map(self) -> "Figure":
        """The picture in `layout.png`."""
        from beltsim.layouts.figures import layout_map

        return layout_map(self._network, self.name)

    def __repr__(self) -> str:
        return aligned(layout_rows(self))
