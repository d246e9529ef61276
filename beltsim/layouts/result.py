"""What `layout` returns."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from beltsim.layouts.record import LayoutRecord
from beltsim.layouts.text import layout_rows
from beltsim.output.tables import aligned, data_frame
from scenarios.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from networkx import Graph
    from pandas import DataFrame


@dataclass(frozen=True, repr=False)
class LayoutResult(LayoutRecord):
    """The sensors and radio links of a scenario. Each JSON key is an attribute."""

    def map(self, *, ax: "Axes | None" = None) -> "Figure":
        """The picture in `layout.png`."""
        from beltsim.layouts.figures import layout_map

        return layout_map(self._network, self.name, ax=ax)

    def to_pandas(self, table: str = "nodes") -> "DataFrame":
        """The table "nodes", indexed by id, or "links"."""
        if table == "links":
            return data_frame(self.link_table())
        if table != "nodes":
            raise InputError(f'a layout has no table "{table}". Choose from nodes, links.')
        return data_frame(self.node_table()).set_index("id")

    def to_networkx(self) -> "Graph":
        """The sensors and their radio links, with the tables' columns as attributes.

        Each node also has `pos`, its place on the map, for `networkx.draw`.
        """
        import networkx

        graph = networkx.Graph(name=self.name)
        places = self._network.layout.map_positions().tolist()
        for row, place in zip(_rows(self.node_table()), places, strict=True):
            graph.add_node(row.pop("id"), **row, pos=tuple(place))
        for row in _rows(self.link_table()):
            graph.add_edge(row.pop("from"), row.pop("to"), **row)
        return graph

    def __repr__(self) -> str:
        return aligned(layout_rows(self))


def _rows(table: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """Plain values by heading, without those that are not known."""
    columns = (each if isinstance(each, list) else each.tolist() for each in table.values())
    for row in zip(*columns, strict=True):
        yield {key: value for key, value in zip(table, row, strict=True) if value == value}
