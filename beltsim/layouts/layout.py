"""`layout`: reading a layout and linking its sensors, without running a campaign."""

import os
from collections.abc import Mapping
from typing import Any

from beltsim.layouts.folder import FOLDER, GEOJSON_FILE, write_layout
from beltsim.layouts.result import LayoutResult
from scenarios.errors import gathered_warnings, warnings_so_far
from scenarios.layouts import link_sensors
from scenarios.loading import Source, load_without_code
from scenarios.settings.hashes import input_hashes
from scenarios.settings.paths import input_files
from scenarios.site.layout import build_layout
from scenarios.site.sanity_checks import check_network, warn_if_unlinked


@gathered_warnings()
def layout(
    scenario: Source = "mine",
    overrides: Mapping[str, Any] | None = None,
    *,
    seed: int | None = None,
    out: str | os.PathLike[str] | None = None,
) -> LayoutResult:
    """Read or generate a scenario's layout and link its sensors. `out` gets tables and a map."""
    loaded = load_without_code(scenario, overrides, seed=seed)
    network = link_sensors(build_layout(loaded.layout, loaded.seed), loaded.radio.radius_m)
    check_network(network, loaded)
    warn_if_unlinked(network, loaded)
    sensors, links = network.layout, len(network.link_ends)
    result = LayoutResult(
        name=loaded.source,
        kind=sensors.kind,
        nodes=network.node_count,
        links=links,
        pieces=network.pieces,
        mean_degree=2 * links / network.node_count,
        tunnel_length_m=sensors.tunnel_length_m,
        radius_m=network.radius_m,
        nearest_gap_m=sensors.nearest_gap_m() if network.pieces > 1 else None,
        notes=list(sensors.notes),
        _network=network,
        warnings=warnings_so_far(),
        inputs=input_hashes(input_files({"layout": loaded.to_dict()["layout"]})),
        roles=sensors.live.by_role(sensors.ids) if sensors.live else {},
    )
    if out is not None:
        without = () if sensors.to_scale else [GEOJSON_FILE]
        with FOLDER.staged(out, input_files(loaded.to_dict()), without) as stage:
            write_layout(result, network, stage)
    return result
