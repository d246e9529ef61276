"""Radio chips and energy models. Figures marked "assumed" were not checked against a datasheet."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from scenarios.settings.radio import (
    CC1312,
    CUSTOM,
    FIRST_ORDER,
    PAPER,
    SUN_FSK,
    SX1262,
    RadioSettings,
)
from simulator.kernel.clock import MICROSECOND
from simulator.phy import lora
from simulator.phy.error_curves import ERROR_CURVES
from simulator.phy.framing import SUN_FSK_FRAME_BYTES, Phy, ieee_802_15_4, lora_link, mica2, sun_fsk
from simulator.phy.links import Receiver
from simulator.phy.regions import REGIONS, Region

_CCA_ABOVE_SENSITIVITY_DB = 10  # the most that IEEE 802.15.4 allows
_LORA_LOCK_BELOW_FLOOR_DB = 3  # hardly a frame survives from here down


@dataclass(frozen=True)
class Chip:
    summary: str
    tx_levels: Mapping[float, float] = field(default_factory=dict)  # dBm: amperes
    rx_a: float = 0.0
    listen_a: float | None = None
    sleep_a: float = 5.1e-6  # a Telos on standby
    voltage_v: float = 3.0
    wake_ns: int = 0
    flash_read_j: float = 0.2e-6  # per byte; assumed
    flash_write_j: float = 1e-6  # per byte, with the erase: TinyOS TEP 103
    sensitivity_dbm: float = -95.0
    noise_dbm: float = -100.0
    cca_threshold_dbm: float | None = None
    frequency_hz: float = 2.44e9
    bit_rate: float = 250_000.0
    framing: str = "802.15.4"
    frame_bytes: int = SUN_FSK_FRAME_BYTES  # of 802.15.4g
    modulation: str = "o-qpsk"
    spreading_factor: int = 0  # 0 unless it is LoRa
    rejection_db: float = lora.CAPTURE_DB
    bandwidth_hz: int = lora.BANDWIDTH_HZ  # of LoRa
    region: Region | None = None

    @property
    def phy(self) -> Phy:
        if self.spreading_factor:
            phy = lora_link(self.spreading_factor, self.wake_ns, self.bandwidth_hz)
        elif self.framing == SUN_FSK:
            phy = sun_fsk(self.bit_rate, self.wake_ns, self.frame_bytes)
        else:
            phy = (mica2 if self.framing == "mica2" else ieee_802_15_4)(self.bit_rate, self.wake_ns)
        return replace(phy, region=self.region)

    def receiver(self, capture_db: float) -> Receiver:
        if self.spreading_factor:
            return self._lora_receiver(capture_db)
        cca_dbm = self.cca_threshold_dbm
        return Receiver(
            self.sensitivity_dbm,
            self.noise_dbm,
            self.sensitivity_dbm + _CCA_ABOVE_SENSITIVITY_DB if cca_dbm is None else cca_dbm,
            capture_db,
            ERROR_CURVES[self.modulation],
            self.bit_rate,
        )

    def _lora_receiver(self, capture_db: float) -> Receiver:
        """A frame `rejection_db` above other frames fares like one at the edge of sensitivity."""
        floor_db = lora.SENSITIVITY_DBM[self.spreading_factor] - lora.NOISE_DBM
        interference_db = self.rejection_db - floor_db
        return Receiver(
            self.sensitivity_dbm,
            self.noise_dbm,
            self.sensitivity_dbm if self.cca_threshold_dbm is None else self.cca_threshold_dbm,
            max(capture_db, self.rejection_db) - interference_db,
            ERROR_CURVES[self.modulation],
            self.bit_rate,
            floor_db - _LORA_LOCK_BELOW_FLOOR_DB,
            interference_db,
        )


def _levels(levels_dbm: list[int], currents_ma: list[float]) -> dict[float, float]:
    return {level: ma / 1000 for level, ma in zip(levels_dbm, currents_ma, strict=True)}


CHIPS = {
    PAPER: Chip(
        "The paper's model: only the amplifier costs energy",
        sleep_a=0.0,
        flash_read_j=0.0,
        flash_write_j=0.0,
    ),
    FIRST_ORDER: Chip("Electronics and amplifier energy per bit, and idle listening"),
    # Currents from PowerTOSSIM's TelosB model; levels and thresholds from Castalia.
    "cc2420": Chip(
        "TI CC2420 (TelosB, MicaZ): 802.15.4 at 250 kbit/s",
        tx_levels=_levels(
            [0, -1, -3, -5, -7, -10, -15, -25], [17.4, 16.5, 15.2, 13.9, 12.5, 11.2, 9.9, 8.5]
        ),
        rx_a=19.7e-3,
        sleep_a=20e-6,  # assumed
        wake_ns=580 * MICROSECOND,
    ),
    # From Castalia, but for the waking time, which includes the start of the crystal.
    # Castalia names no band. 433 MHz is assumed, since the chip gives 10 dBm only there.
    "cc1000": Chip(
        "TI CC1000 (Mica2): FSK at 19.2 kbit/s, on 433 MHz",
        tx_levels=_levels([10, 5, 0, -5, -10, -15, -20], [26.7, 14.8, 10.4, 8.9, 7.9, 7.4, 5.3]),
        rx_a=7.4e-3,
        sleep_a=0.2e-6,
        wake_ns=2450 * MICROSECOND,
        sensitivity_dbm=-98.0,
        noise_dbm=-105.0,
        frequency_hz=433e6,
        bit_rate=19_200.0,
        framing="mica2",
        modulation="fsk",
    ),
    # The Product Specification's radio currents with DC/DC, plus 1.6 mA for the crystal.
    "nrf52840": Chip(
        "Nordic nRF52840: 802.15.4 at 250 kbit/s",
        tx_levels=_levels(
            [8, 4, 0, -4, -8, -12, -16, -20, -40], [16.4, 11.2, 6.4, 4.7, 4.9, 4.6, 4.4, 4.3, 3.83]
        ),
        rx_a=6.53e-3,
        sleep_a=3.2e-6,  # this and the figures below are assumed
        wake_ns=400 * MICROSECOND,
        flash_read_j=0.001e-6,
        flash_write_j=0.3e-6,
        sensitivity_dbm=-100.0,
        noise_dbm=-105.0,
    ),
    # From transcripts of TI's data sheets for the CC1312R and CC1312R7, at 868 MHz.
    CC1312: Chip(
        "TI CC1312R: 802.15.4g FSK at 50 kbit/s, on 868 or 915 MHz",
        tx_levels=_levels([14, 10, 0], [24.9, 14.3, 8.0]),
        rx_a=5.8e-3,
        sleep_a=0.85e-6,
        voltage_v=3.6,
        wake_ns=1000 * MICROSECOND,  # this and the reading of flash are assumed
        flash_read_j=0.001e-6,
        flash_write_j=0.14e-6,
        sensitivity_dbm=-107.0,  # where a tenth of the frames of 250 B are lost
        noise_dbm=-117.7,  # which makes the error curve lose as many there
        cca_threshold_dbm=-90.0,  # Contiki-NG's
        frequency_hz=868e6,
        bit_rate=50_000.0,
        framing=SUN_FSK,
        modulation="fsk",
    ),
    # Currents from Semtech's driver, for the high-power amplifier with DC/DC.
    SX1262: Chip(
        "Semtech SX1262: LoRa, at spreading factors 7 to 12",
        tx_levels=_levels(
            [22, 20, 17, 14, 10, 5, 0, -5, -9],
            [117.9, 103.8, 95.4, 89.3, 70.5, 54.1, 40.6, 30.6, 24.0],
        ),
        rx_a=5.3e-3,  # with the boosted gain, which these sensitivities need
        sleep_a=1.2e-6,  # this and the waking are assumed
        wake_ns=400 * MICROSECOND,
        noise_dbm=lora.NOISE_DBM,
        frequency_hz=868e6,
    ),
    CUSTOM: Chip("Your own chip, described in [radio.chip]"),
}


def chip_for(radio: RadioSettings) -> Chip:
    """The profile as the radio's other keys set it up, with the user's own figures over that."""
    chip = CHIPS[radio.profile]
    region = None if radio.region is None else REGIONS[radio.region]
    if region is not None:
        chip = replace(chip, region=region, frequency_hz=region.frequency_hz)
    if radio.profile == SX1262:
        chip = _as_lora(chip, radio.spreading_factor)
    elif radio.profile == CC1312 and radio.bit_rate is not None:
        chip = _with_bandwidth_for(chip, radio.bit_rate)
    elif radio.bit_rate is not None:
        chip = replace(chip, bit_rate=radio.bit_rate)
    chip = replace(chip, **{name: value for name, value in radio.chip if value is not None})
    if region is not None:
        chip = replace(chip, tx_levels=_up_to(chip.tx_levels, region.most_dbm))
    return chip


def _with_bandwidth_for(chip: Chip, bit_rate: float) -> Chip:
    """Assumed: the receiver's bandwidth, and so its noise, grows in step with the rate."""
    extra_db = 10 * math.log10(bit_rate / chip.bit_rate)
    return replace(
        chip,
        bit_rate=bit_rate,
        sensitivity_dbm=chip.sensitivity_dbm + extra_db,
        noise_dbm=chip.noise_dbm + extra_db,
    )


def _as_lora(chip: Chip, factor: int) -> Chip:
    bandwidth_hz = chip.bandwidth_hz if chip.region is None else chip.region.lora_bandwidth_hz
    extra_db = lora.extra_noise_db(bandwidth_hz)
    return replace(
        chip,
        spreading_factor=factor,
        bandwidth_hz=bandwidth_hz,
        bit_rate=lora.bit_rate(factor, bandwidth_hz),
        modulation=f"lora-sf{factor}",
        sensitivity_dbm=lora.SENSITIVITY_DBM[factor] + extra_db,
        noise_dbm=chip.noise_dbm + extra_db,
    )


def _up_to(tx_levels: Mapping[float, float], most_dbm: float) -> Mapping[float, float]:
    """Without the louder levels. The limit itself draws a current between its neighbours'."""
    if max(tx_levels, default=most_dbm) <= most_dbm:
        return tx_levels
    levels_dbm, currents_a = zip(*sorted(tx_levels.items()), strict=True)
    allowed = {level: current for level, current in tx_levels.items() if level < most_dbm}
    return allowed | {most_dbm: float(np.interp(most_dbm, levels_dbm, currents_a))}
