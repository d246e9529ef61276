"""[radio]: the chip, its range, and the channel between chips."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from scenarios import units
from scenarios.settings.base import (
    Current,
    Duration,
    Gain,
    KeyedError,
    Length,
    Level,
    Section,
    Share,
    Size,
    choose,
    one_of,
    reads,
    writes,
)
from scenarios.settings.propagation import PropagationSettings
from simulator.phy.framing import SUN_FSK_FRAME_BYTES, SUN_FSK_MOST_FRAME_BYTES
from simulator.phy.regions import REGIONS
from simulator.phy.registry import CHANNELS

PAPER = "paper"
FIRST_ORDER = "first-order"
CUSTOM = "custom"
SX1262 = "sx1262"
CC1312 = "cc1312"
PROFILES = (PAPER, FIRST_ORDER, "cc2420", "cc1000", "nrf52840", CC1312, SX1262, CUSTOM)
SUN_FSK = "802.15.4g"

_LEAST_FRAME_BYTES = 64
_AT_2_4_GHZ = ("cc2420", "nrf52840")
_CURRENT_KEYS = ("tx_levels", "rx_current", "listen_current", "voltage")

Voltage = Annotated[float, reads(units.VOLTAGE), writes(units.VOLTAGE), Field(gt=0, le=1000)]
PerByte = Annotated[float, reads(units.ENERGY_PER_BYTE), writes(units.ENERGY_PER_BYTE), Field(ge=0)]
PerBit = Annotated[float, reads(units.ENERGY_PER_BIT), writes(units.ENERGY_PER_BIT), Field(ge=0)]
Amplifier = Annotated[float, reads(units.AMPLIFIER), writes(units.AMPLIFIER), Field(ge=0)]
BitRate = Annotated[float, reads(units.BIT_RATE), writes(units.BIT_RATE), Field(ge=10, le=1e8)]
Frequency = Annotated[float, reads(units.FREQUENCY), writes(units.FREQUENCY), Field(ge=1e6)]
Drift = Annotated[float, reads(units.DRIFT), writes(units.DRIFT), Field(ge=0, le=0.1)]
RegionName = Annotated[
    str, BeforeValidator(lambda name: choose(name, [each.lower() for each in REGIONS]).upper())
]


class ChipSettings(Section):
    """Figures that replace the profile's own."""

    tx_levels: dict[Level, Current] | None = Field(
        None, min_length=1, description='Current at each power level: { "0 dBm" = "17.4 mA" }.'
    )
    rx_a: Current | None = Field(None, alias="rx_current", description="Current while receiving.")
    listen_a: Current | None = Field(
        None, alias="listen_current", description="Current while listening. Default: `rx_current`."
    )
    sleep_a: Current | None = Field(None, alias="sleep_current", description="Current in sleep.")
    voltage_v: Voltage | None = Field(None, alias="voltage", description="Supply voltage.")
    wake_ns: Duration | None = Field(
        None, alias="wake_time", description="From sleep until it can hear."
    )
    flash_read_j: PerByte | None = Field(None, alias="flash_read", description="Cost of reading.")
    flash_write_j: PerByte | None = Field(
        None, alias="flash_write", description="Cost of erasing and writing."
    )
    sensitivity_dbm: Level | None = Field(
        None, alias="sensitivity", description="The weakest frame that it can hear."
    )
    noise_dbm: Level | None = Field(None, alias="noise", description="The noise floor.")
    cca_threshold_dbm: Level | None = Field(
        None,
        alias="cca_threshold",
        description="The power at which the channel is busy. Default: 10 dB above `sensitivity`.",
    )
    rejection_db: Gain | None = Field(
        None,
        alias="co_channel_rejection",
        description="A LoRa frame survives others that are this much weaker. Default: 6 dB.",
    )
    frequency_hz: Frequency | None = Field(None, alias="frequency", description="The carrier.")
    framing: Annotated[str, one_of("802.15.4", SUN_FSK, "mica2")] | None = Field(
        None, description=f"Frame format and timing: `802.15.4`, `{SUN_FSK}` or `mica2`."
    )
    frame_bytes: (
        Annotated[Size, Field(ge=_LEAST_FRAME_BYTES, le=SUN_FSK_MOST_FRAME_BYTES)] | None
    ) = Field(
        None,
        alias="max_frame",
        description=f"The longest frame of `{SUN_FSK}`, from its MAC header to its checksum. "
        f"Default: {SUN_FSK_FRAME_BYTES} B.",
    )
    modulation: Annotated[str, one_of("o-qpsk", "fsk")] | None = Field(
        None, description="The bit error curve: `o-qpsk` or `fsk`."
    )


class RadioSettings(Section):
    profile: Annotated[str, one_of(*PROFILES)] = Field(
        FIRST_ORDER,
        description=f"The energy model or chip: {', '.join(PROFILES)}. "
        f"With `lorawan` the default is {SX1262}.",
    )
    radius_m: Annotated[Length, Field(gt=0, le=1e7)] | None = Field(
        None, alias="radius", description="The range along the tunnels. Default: the spacing."
    )
    channel: Annotated[str, one_of(*CHANNELS)] = Field(
        "disk", description="`disk`: all or nothing. `sinr`: path loss and summed interference."
    )
    loss: Share = Field(0.0, description="The chance that a receiver loses a frame.")
    burst_ns: Duration = Field(
        0, alias="burst", description="Mean length of a spell of loss; 0 for independent losses."
    )
    hop_delay_ns: Duration | None = Field(
        None,
        alias="hop_delay",
        description="Δt. In `ideal`, the time of one hop (default: the image's airtime). "
        "Elsewhere, the wait from finishing a page to serving it (default 0).",
    )
    bit_rate: BitRate | None = Field(None, description="Default: the profile's.")
    spreading_factor: int = Field(
        9, ge=7, le=12, description="Of `sx1262`. Each step up is slower, and reaches farther."
    )
    region: RegionName | None = Field(
        None,
        description=f"Below 1 GHz: {', '.join(REGIONS)}. It sets the frequency, the limits on "
        "power and duty cycle, LoRa's bandwidth and LoRaWAN's payloads. Default: no limits, and "
        "EU868's payloads.",
    )
    eps_amp: Amplifier = Field(1e-10, description="ε_amp, in `paper` and `first-order`.")
    e_elec: PerBit = Field(5e-8, description="E_elec, in `first-order`.")
    duty_cycle: Annotated[Share, Field(ge=1e-5)] = Field(
        1.0, description="The share of the time for which a node may send."
    )
    duty_window_ns: Duration = Field(
        0,
        alias="duty_window",
        description='`duty_cycle` is counted over this time: "1 h" in Europe. With 0, a node that '
        "has sent for T is silent for T × (1 / `duty_cycle` − 1).",
    )
    clock_drift: Drift = Field(0.0, description="Each node's crystal is off by up to this much.")
    margin_db: Gain | None = Field(
        None,
        alias="margin",
        description="Power to spare at the radius. Default: 0 on `disk`; on `sinr` 9 dB, or "
        "25 dB for `thread`.",
    )
    capture_db: Gain = Field(
        3.0, alias="capture", description="On `sinr`, a frame this far above the rest takes over."
    )
    usable_loss: Share = Field(
        0.3, description="Stations are placed on the links that lose at most this, both ways."
    )
    chip: ChipSettings = Field(default_factory=ChipSettings, description="A chip's own figures.")
    propagation: PropagationSettings = Field(
        default_factory=PropagationSettings, description="Path loss in the tunnels."
    )

    @property
    def uses_power(self) -> bool:
        """Whether the channel works from received power, and so from path loss."""
        return CHANNELS[self.channel].uses_power

    @property
    def is_chip(self) -> bool:
        return self.profile not in (PAPER, FIRST_ORDER)

    @model_validator(mode="after")
    def _chip_suits_profile(self) -> Self:
        given = self.chip.model_dump(by_alias=True, exclude_none=True)
        for key in _CURRENT_KEYS:
            if key in given and not self.is_chip:
                raise KeyedError(
                    f"chip.{key}", f'"{self.profile}" has no currents. Set profile = "{CUSTOM}"'
                )
        for key in _CURRENT_KEYS[:2]:
            if key not in given and self.profile == CUSTOM:
                raise KeyedError(f"chip.{key}", "a custom profile needs this key")
        for key in ("framing", "modulation"):
            if key in given and self.profile == SX1262:
                raise KeyedError(f"chip.{key}", f'"{SX1262}" is LoRa. Set profile = "{CUSTOM}"')
        framing = given.get("framing", SUN_FSK if self.profile == CC1312 else None)
        if "max_frame" in given and framing != SUN_FSK:
            raise KeyedError(
                "chip.max_frame", f'needs the frames of {SUN_FSK}. Set profile = "{CC1312}"'
            )
        if "co_channel_rejection" in given and self.profile != SX1262:
            raise KeyedError("chip.co_channel_rejection", f'needs LoRa. Set profile = "{SX1262}"')
        return self

    @model_validator(mode="after")
    def _carrier_suits_region(self) -> Self:
        if self.region is None:
            return self
        region, given_hz = REGIONS[self.region], self.chip.frequency_hz
        band = f"{region.name} is from {region.low_hz / 1e6:g} to {region.high_hz / 1e6:g} MHz"
        if given_hz is None and self.profile in _AT_2_4_GHZ:
            raise KeyedError("region", f'{band}, but "{self.profile}" is at 2.4 GHz. Remove it')
        if given_hz is not None and not region.holds(given_hz):
            raise KeyedError("chip.frequency", f"{band}. Change radio.region, or remove this key")
        return self
