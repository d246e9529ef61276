"""What a plan's stations are placed for, where the user has not said."""

import numpy as np

from placement import BALANCED, OPTIMAL
from scenarios.loading import load_scenario
from scenarios.scenario import Scenario, traits
from scenarios.site.cache import SiteCache
from scenarios.site.siting import graph_for

_UNEVEN = 1.25  # the dearest link's expected transmissions over the cheapest's


def with_suited_objective(scenario: Scenario, sites: SiteCache) -> Scenario:
    """The busiest station sets the time where nodes are served in turn, and else the radius."""
    settings = scenario.placement
    method = settings.default_method(BALANCED if scenario.serves_in_turn else OPTIMAL)
    changes = {"placement.method": method}
    is_open = method == OPTIMAL and settings.redundancy == 1
    if is_open and "metric" not in settings.model_fields_set and _loss_is_uneven(scenario, sites):
        changes["placement.metric"] = "etx"
    return load_scenario(scenario, changes)


def _loss_is_uneven(scenario: Scenario, sites: SiteCache) -> bool:
    """As measured, and under a protocol that relays frames which it may lose."""
    layout = sites.layout(scenario)
    is_measured = layout.span_loss is not None or layout.span_rssi_dbm is not None
    if not is_measured or not (traits(scenario).sends_frames and traits(scenario).relays):
        return False
    costs = graph_for("etx", sites.coverage(scenario), scenario).lengths
    return bool(costs.max(initial=0) > _UNEVEN * costs.min(initial=np.inf))
