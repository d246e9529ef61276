"""Who hears whom and how well, and which of those links are good enough to plan on."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from scenarios.errors import warn
from scenarios.layouts import Layout, Network, link_sensors
from scenarios.layouts.graphs import in_spanning_forest, piece_labels
from scenarios.layouts.network import UNKNOWN_LENGTH_RADIUS_M
from scenarios.radio.chips import Chip, chip_for
from scenarios.radio.power_levels import Transmitters
from scenarios.settings.radio import RadioSettings
from simulator.kernel.streams import Streams
from simulator.phy.error_curves import ERROR_CURVES
from simulator.phy.links import Floats, Links

_TYPICAL_MESSAGE_BYTES = 28
_NEGLIGIBLE_BELOW_NOISE_DB = 5.0
_SHADOWING_ALLOWED_FOR = 2.0  # standard deviations, in the search for interferers


@dataclass(frozen=True, eq=False)
class Coverage:
    network: Network  # the links to plan on
    links: Links  # all that the channel carries, with their measured loss alone
    reach_m: float  # no link is longer
    send_loss_db: Floats | None = None  # as `Transmitters.send_loss_db` gives it


def radio_coverage(
    layout: Layout, radio: RadioSettings, seed: int, source: str, send_loss_db: Floats | None = None
) -> Coverage:
    """`send_loss_db` keeps power levels that are already settled."""
    network = link_sensors(layout, radio.radius_m)
    measured = np.zeros((len(network.link_ends), 2))
    if network.link_loss is not None:
        measured = np.nan_to_num(network.link_loss)
    transmitters = Transmitters(radio, source, network.layout)
    if send_loss_db is None and (radio.is_chip or radio.uses_power):
        for caution in transmitters.propagation.cautions(network.layout):
            warn(f"{source}: {caution}")
        send_loss_db = transmitters.send_loss_db(network)
        transmitters.check_region(network.send_radius_m, send_loss_db)
    if radio.uses_power:
        return _sinr_coverage(network, measured, send_loss_db, transmitters, radio, seed, source)
    if network.link_rssi_dbm is not None:
        known = ~np.isnan(network.link_rssi_dbm)
        if network.link_loss is not None:
            known &= np.isnan(network.link_loss)
        measured[known] = _frame_loss(chip_for(radio), network.link_rssi_dbm[known])
    links = both_ways(network.link_ends, measured, None, measured < 1)
    plannable = _plannable(network, measured, radio, source)
    return Coverage(plannable, links, network.radius_m or 0.0, send_loss_db)


def both_ways(
    ends: NDArray[np.integer], loss: Floats, power_dbm: Floats | None, kept: NDArray[np.bool_]
) -> Links:
    """Directed links from pairs whose two columns are the two directions."""
    power_dbm = None if power_dbm is None else power_dbm[kept]
    return Links(ends[kept], ends[:, ::-1][kept], loss[kept], power_dbm)


def _sinr_coverage(
    network: Network,
    measured: Floats,
    send_loss_db: Floats | None,
    transmitters: Transmitters,
    radio: RadioSettings,
    seed: int,
    source: str,
) -> Coverage:
    chip, propagation = transmitters.chip, transmitters.propagation
    level_dbm = transmitters.levels_dbm(network.send_radius_m, send_loss_db)
    floor_dbm = min(chip.noise_dbm - _NEGLIGIBLE_BELOW_NOISE_DB, chip.sensitivity_dbm)
    spread_db = np.hypot(propagation.shadowing_db, propagation.asymmetry_db)
    budget_db = level_dbm.max() - floor_dbm + _SHADOWING_ALLOWED_FOR * spread_db
    pairs, reach_m = propagation.pairs_in_reach(network.layout, budget_db)
    if network.radius_m is not None:
        measured = np.zeros((len(pairs.ends), 2))

    # Shadowing belongs to the site, so all replications share it.
    random = Streams(seed).arrays("shadowing")
    length_m = np.nan_to_num(pairs.length_m, nan=UNKNOWN_LENGTH_RADIUS_M)
    loss_db = propagation.loss_db(
        length_m, 0.0 if pairs.turns is None else pairs.turns, pairs.sections
    )
    loss_db += random.normal(0, propagation.shadowing_db, len(loss_db))
    power_dbm = level_dbm[pairs.ends] - loss_db[:, None]
    power_dbm += random.normal(0, propagation.asymmetry_db, power_dbm.shape)
    if network.link_rssi_dbm is not None:
        power_dbm = np.where(np.isnan(network.link_rssi_dbm), power_dbm, network.link_rssi_dbm)

    links = both_ways(pairs.ends, measured, power_dbm, (power_dbm >= floor_dbm) & (measured < 1))
    expected_loss = 1 - (1 - measured) * (1 - _frame_loss(chip, power_dbm))
    heard = replace(network, link_ends=pairs.ends, link_length_m=pairs.length_m)
    return Coverage(_plannable(heard, expected_loss, radio, source), links, reach_m, send_loss_db)


def _frame_loss(chip: Chip, power_dbm: Floats) -> Floats:
    """The chance that noise alone takes a typical frame."""
    snr_db, curve = _loss_curve(chip.modulation, chip.phy.overhead_bytes + _TYPICAL_MESSAGE_BYTES)
    is_heard = power_dbm >= chip.sensitivity_dbm
    loss = np.ones(power_dbm.shape)
    loss[is_heard] = np.interp(power_dbm[is_heard] - chip.noise_dbm, snr_db, curve)
    return loss


@cache
def _loss_curve(modulation: str, frame_bytes: int) -> tuple[Floats, Floats]:
    """It ends where no frame is lost any more, which spares most links the look-up."""
    snr_db = np.arange(-25, 20, 0.05)
    error_rate = np.array([ERROR_CURVES[modulation](10 ** (each / 10)) for each in snr_db])
    loss = 1 - (1 - error_rate) ** (8 * frame_bytes)
    end = len(np.trim_zeros(loss, "b")) + 1
    return snr_db[:end], loss[:end]


def _plannable(network: Network, loss: Floats, radio: RadioSettings, source: str) -> Network:
    """The good links, and the best of the weak ones where nothing else joins two parts."""
    worse = np.maximum(*loss.T)
    usable = (worse <= radio.usable_loss) & (worse < 1)
    if usable.all():
        return network
    piece = piece_labels(network.node_count, network.link_ends[usable])
    joined = piece[network.link_ends]
    weak = np.flatnonzero(np.not_equal(*joined.T) & (worse < 1))
    if len(weak):
        bridges = weak[in_spanning_forest(network.node_count, joined[weak], worse[weak])]
        usable[bridges] = True
        warn(
            f"{source}: the plan leans on {len(bridges)} weak link(s), losing up to "
            f"{worse[bridges].max():.0%} of frames, since nothing better joins their ends."
        )
    return replace(
        network,
        link_ends=network.link_ends[usable],
        link_length_m=network.link_length_m[usable],
        link_loss=None,
        link_rssi_dbm=None,
    )


def expected_loss(links: Links, chip: Chip) -> Floats:
    """Of each directed link on a quiet channel: as measured, and as its power leaves it."""
    if links.power_dbm is None:
        return links.loss
    return 1 - (1 - links.loss) * (1 - _frame_loss(chip, links.power_dbm))
