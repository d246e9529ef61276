"""The power level that reaches each node's radius, and what the node then draws."""

import numpy as np

from scenarios.errors import InputError, warn
from scenarios.layouts import Layout, Network
from scenarios.layouts.network import UNKNOWN_LENGTH_RADIUS_M
from scenarios.radio.chips import Chip, chip_for
from scenarios.radio.propagation import propagation_for
from scenarios.radio.waveguide import Waveguide
from scenarios.settings.radio import FIRST_ORDER, RadioSettings
from simulator.hardware.battery import Power
from simulator.phy.links import Floats
from simulator.phy.regions import REGIONS, Region

SINR_MARGIN_DB = 9.0


def _possible_regions(chip: Chip) -> list[Region]:
    """Those of its frequency, unless the scenario names one."""
    return (
        [] if chip.region else [each for each in REGIONS.values() if each.holds(chip.frequency_hz)]
    )


def warn_of_region(chip: Chip, level_dbm: float, source: str) -> None:
    """Where no region is named, but the frequency's own would change the answer."""
    regions = _possible_regions(chip)
    names = " or ".join(f'"{each.name}"' for each in regions)
    where = f"{source}: at {chip.frequency_hz / 1e6:g} MHz"
    if regions and level_dbm > (most_dbm := max(each.most_dbm for each in regions)):
        warn(
            f"{where} a node may send {most_dbm:g} dBm, but this takes {level_dbm:g} dBm. "
            f"Set radio.region = {names} to keep to the limit."
        )
    elif chip.spreading_factor and any(e.lora_bandwidth_hz != chip.bandwidth_hz for e in regions):
        warn(
            f"{where} LoRa has other bandwidths and payloads than Europe's, which are simulated. "
            f"Set radio.region = {names}."
        )


class OutOfReach(InputError):
    """A radius that the chip cannot reach at its top level."""


class Transmitters:
    def __init__(self, radio: RadioSettings, source: str, layout: Layout | None = None) -> None:
        self._radio = radio
        self._source = source
        self.chip = chip_for(radio)
        self.propagation = propagation_for(radio.propagation, self.chip.frequency_hz, layout)

    def send_loss_db(self, network: Network) -> Floats | None:
        """The loss that each node must overcome, where its radius does not settle that.

        In a waveguide a near neighbour may stand in a fade, or behind a narrow stretch. So a node
        provides for its worst link, taken as straight.
        """
        guide, layout = self.propagation, network.layout
        if not isinstance(guide, Waveguide):
            return None
        length_m = np.nan_to_num(network.link_length_m, nan=UNKNOWN_LENGTH_RADIUS_M)
        sections = None
        if layout.span_sections is not None and guide.uses_layout:
            sections = layout.pairs_within(network.radius_m or 0.0, like=guide.section).sections
            loss_db = guide.mean_loss_db(network.send_radius_m)  # stays for a node with no link
            loss_db[network.link_ends] = 0
            if not self._radio.uses_power:  # `sinr` itself drops the links that fail
                self._require_reach(guide.mean_loss_db(length_m, sections), length_m, sections)
        else:
            loss_db = guide.mean_loss_db(network.send_radius_m)
            self._require_reach(loss_db, network.send_radius_m)
        link_loss_db = guide.loss_db(length_m, 0.0, sections)
        np.maximum.at(loss_db, network.link_ends.ravel(), np.repeat(link_loss_db, 2))
        return loss_db

    def levels_dbm(self, radius_m: Floats, loss_db: Floats | None = None) -> Floats:
        """A chip takes its least level with the margin, or its top one if that reaches at all."""
        margin_db = self._radio.margin_db
        if margin_db is None:
            margin_db = SINR_MARGIN_DB if self._radio.uses_power else 0.0
        if loss_db is None:
            loss_db = self.propagation.loss_db(radius_m)
            self._require_reach(loss_db, radius_m)
        needed_dbm = self.chip.sensitivity_dbm + loss_db
        if not self._radio.is_chip:
            return needed_dbm + margin_db
        levels_dbm = np.array(sorted(self.chip.tx_levels), dtype=float)
        least = np.searchsorted(levels_dbm, needed_dbm + margin_db)
        return levels_dbm[np.minimum(least, len(levels_dbm) - 1)]

    def check_region(self, radius_m: Floats, loss_db: Floats | None) -> None:
        if self._radio.is_chip and len(radius_m) and _possible_regions(self.chip):
            loss_db = self.propagation.loss_db(radius_m) if loss_db is None else loss_db
            warn_of_region(self.chip, self.levels_dbm(radius_m, loss_db).max(), self._source)

    def powers(self, radius_m: Floats, loss_db: Floats | None = None) -> list[Power]:
        """One for each node. Nodes that draw alike share theirs."""
        levels_dbm = self.levels_dbm(radius_m, loss_db)
        decisive = levels_dbm if self._radio.is_chip else radius_m
        _, firsts, which = np.unique(decisive, return_index=True, return_inverse=True)
        levels = zip(radius_m[firsts].tolist(), levels_dbm[firsts].tolist(), strict=True)
        distinct = [self._power(each_m, level_dbm) for each_m, level_dbm in levels]
        return [distinct[index] for index in which.tolist()]

    def _power(self, radius_m: float, level_dbm: float) -> Power:
        radio, chip = self._radio, self.chip
        if radio.is_chip:
            tx_w = chip.tx_levels[level_dbm] * chip.voltage_v
            rx_w = chip.rx_a * chip.voltage_v
            listen_w = rx_w if chip.listen_a is None else chip.listen_a * chip.voltage_v
        else:
            bits_per_s = 8e9 / chip.phy.byte_ns  # as the clock rounds it
            rx_w = listen_w = radio.e_elec * bits_per_s if radio.profile == FIRST_ORDER else 0.0
            tx_w = rx_w + radio.eps_amp * radius_m**2 * bits_per_s
        sleep_w = chip.sleep_a * chip.voltage_v
        return Power(tx_w, rx_w, listen_w, sleep_w, chip.flash_read_j, chip.flash_write_j)

    def _require_reach(
        self, loss_db: Floats, length_m: Floats, sections: Floats | None = None
    ) -> None:
        if not self._radio.is_chip or not len(loss_db):
            return
        top_dbm, worst = max(self.chip.tx_levels), loss_db.argmax()
        if self.chip.sensitivity_dbm + loss_db[worst] <= top_dbm:
            return
        section = None if sections is None else sections[worst]
        reach_m = self.propagation.range_m(top_dbm - self.chip.sensitivity_dbm, section)
        where = "" if section is None else f" in a section {section[0]:.2g} m wide"
        raise OutOfReach(
            f"{self._source}: [radio] radius: the {self._radio.profile} profile reaches "
            f"{int(reach_m):,} m{where} at its top level of {top_dbm:g} dBm, not "
            f"{length_m[worst]:,.0f} m. Lower radio.radius or layout.spacing, or give your own "
            "figures in [radio.propagation]."
        )
