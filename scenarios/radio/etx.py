"""Expected transmissions (ETX): how often a frame is sent until it and its reply get through."""

import numpy as np

from placement import Graph
from scenarios.layouts.graphs import pair_keys
from scenarios.radio.chips import chip_for
from scenarios.radio.links import Coverage, expected_loss
from scenarios.settings.radio import RadioSettings

_MOST_TRANSMISSIONS = 1000.0  # a worse link counts as this, which keeps the sums exact


def etx_graph(coverage: Coverage, radio: RadioSettings) -> Graph:
    """Every link that works both ways, weak ones too, as long as its 1 / (forwards × back)."""
    links = coverage.links
    loss = expected_loss(links, chip_for(radio))
    ends = np.column_stack([links.senders, links.receivers]).astype(np.intp)[loss < 1]
    delivery = (1 - loss[loss < 1]) * (1 - radio.loss)
    order = np.argsort(pair_keys(ends), kind="stable")
    mutual = np.flatnonzero(np.diff(pair_keys(ends)[order]) == 0)
    there, back = order[mutual], order[mutual + 1]
    both_ways = np.maximum(delivery[there] * delivery[back], 1 / _MOST_TRANSMISSIONS)
    return Graph.from_links(coverage.network.node_count, ends[there], 1 / both_ways)
