"""The power level that reaches each node's radius, and what the node then draws."""

import numpy as np

from scenarios.errors import InputError
from scenarios.radio.chips import chip_for
from scenarios.radio.propagation import propagation_for
from scenarios.settings.radio import FIRST_ORDER, SINR, RadioSettings
from simulator.battery import Power
from simulator.blueprint import Floats

_SINR_MARGIN_DB = 9.0


class Transmitters:
    def __init__(self, radio: RadioSettings, source: str) -> None:
        self._radio = radio
        self._source = source
        self.chip = chip_for(radio)
        self.propagation = propagation_for(radio.propagation, self.chip.frequency_hz)

    def levels_dbm(self, radius_m: Floats) -> Floats:
        """A chip takes its least level with the margin, or its top one if that reaches at all."""
        margin_db = self._radio.margin_db
        if margin_db is None:
            margin_db = _SINR_MARGIN_DB if self._radio.channel == SINR else 0.0
        needed_dbm = self.chip.sensitivity_dbm + self.propagation.loss_db(radius_m)
        if not self._radio.is_chip:
            return needed_dbm + margin_db
        levels_dbm = np.array(sorted(self.chip.tx_levels), dtype=float)
        if needed_dbm.max() > levels_dbm[-1]:
            raise self._out_of_reach(float(radius_m.max()), float(levels_dbm[-1]))
        least = np.searchsorted(levels_dbm, needed_dbm + margin_db)
        return levels_dbm[np.minimum(least, len(levels_dbm) - 1)]

    def powers(self, radius_m: Floats) -> list[Power]:
        """One for each node. Nodes of one radius share theirs."""
        distinct_m, which = np.unique(radius_m, return_inverse=True)
        levels = zip(distinct_m.tolist(), self.levels_dbm(distinct_m).tolist(), strict=True)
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

    def _out_of_reach(self, radius_m: float, top_dbm: float) -> InputError:
        reach_m = self.propagation.range_m(top_dbm - self.chip.sensitivity_dbm)
        return InputError(
            f"{self._source}: [radio] radius: the {self._radio.profile} profile reaches "
            f"{int(reach_m):,} m at its top level of {top_dbm:g} dBm, not {radius_m:,.0f} m. Lower "
            "radio.radius or layout.spacing, or give your own figures in [radio.propagation]."
        )
