"""The whole scenario, validated."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, PrivateAttr, ValidationInfo, model_validator

from protocols.lorawan import LoRaWanSettings
from protocols.registry import FRAME_LEVEL, IDEAL, LORAWAN
from scenarios.errors import InputError
from scenarios.protocol.lookup import find_protocol, is_built_in
from scenarios.protocol.parameters import resolve_settings
from scenarios.radio.access import check_access, idle_access_settings, paced_phy
from scenarios.settings.base import Duration, KeyedError, Section, changed_keys
from scenarios.settings.battery import BatterySettings
from scenarios.settings.faults import CUT, JAM, FaultSettings
from scenarios.settings.flash import FlashSettings
from scenarios.settings.image import ImageSettings
from scenarios.settings.layout import LayoutSettings
from scenarios.settings.mac import MacSettings
from scenarios.settings.mules import MuleSettings
from scenarios.settings.network import RoutingSettings, TrafficSettings
from scenarios.settings.placement import PlacementSettings
from scenarios.settings.protocol import ProtocolSettings
from scenarios.settings.radio import FIRST_ORDER, SINR, SX1262, RadioSettings
from simulator.kernel.clock import SECOND
from simulator.mac.settings import CSMA
from simulator.protocol import Protocol
from simulator.settings import Settings

FORMAT = 1

_HOUR_NS = 3600 * SECOND
_LONGEST_NS = 3650 * 24 * _HOUR_NS


def _readable(format_version: int) -> int:
    if format_version > FORMAT:
        raise InputError(f"this beltsim reads formats up to {FORMAT}. Install a newer one")
    return format_version


def _at_most_ten_years(limit_ns: int) -> int:
    if not 0 < limit_ns <= _LONGEST_NS:
        raise InputError("must be more than 0 s, and at most 3650 days")
    return limit_ns


Limit = Annotated[Duration, AfterValidator(_at_most_ten_years)]


class Scenario(Section):
    """All that a campaign depends on. Get one from `beltsim.load`."""

    format: Annotated[int, Field(ge=1), AfterValidator(_readable)] = Field(
        FORMAT, description="The version of the file format."
    )
    seed: int = Field(1, ge=0, lt=2**63, description="The root of every random stream.")
    time_limit_ns: Limit = Field(
        24 * _HOUR_NS, alias="time_limit", description="The campaign ends here at the latest."
    )
    stall_limit_ns: Limit = Field(
        _HOUR_NS,
        alias="stall_limit",
        description="It ends when no node has gained a byte for this long. Outages do not count, "
        "nor does a wait that the protocol's own timers can cause.",
    )
    layout: LayoutSettings = Field(default_factory=LayoutSettings)
    radio: RadioSettings = Field(default_factory=RadioSettings)
    mac: MacSettings = Field(default_factory=MacSettings)
    routing: RoutingSettings = Field(default_factory=RoutingSettings)
    traffic: TrafficSettings = Field(default_factory=TrafficSettings)
    battery: BatterySettings = Field(default_factory=BatterySettings)
    flash: FlashSettings = Field(default_factory=FlashSettings)
    placement: PlacementSettings = Field(default_factory=PlacementSettings)
    image: ImageSettings = Field(default_factory=ImageSettings)
    protocol: ProtocolSettings = Field(default_factory=ProtocolSettings)
    faults: tuple[FaultSettings, ...] = ()
    mules: tuple[MuleSettings, ...] = ()

    _source: str = PrivateAttr("scenario")

    @property
    def source(self) -> str:
        """The name of its file, or of the bundled scenario."""
        return self._source

    @property
    def serves_in_turn(self) -> bool:
        """Whether each node gets a copy of its own, so that a station's load sets the time."""
        entry = FRAME_LEVEL.get(self.protocol.name)
        return entry is not None and entry.in_turn

    @property
    def hop_limit(self) -> int | None:
        """The one that the placement must keep to."""
        if not self.placement.traits.by_load:
            return None
        if self.placement.hop_limit is None and self.serves_in_turn:
            return getattr(self.chosen_protocol()[1], "max_hops", None)
        return self.placement.hop_limit

    def to_dict(self) -> dict[str, Any]:
        """As a file would have it, with defaults filled in. `beltsim.load` reads it back."""
        return self.model_dump(mode="json", by_alias=True, exclude_none=True)

    def chosen_protocol(self) -> tuple[type[Protocol] | None, Settings]:
        protocol = find_protocol(self.protocol)
        settings_type = Settings if protocol is None else protocol.settings_type
        phy = paced_phy(self.radio, self.mac)
        settings = resolve_settings(settings_type, self.protocol, phy)
        if entry := FRAME_LEVEL.get(self.protocol.name):
            protocol = entry.load(getattr(settings, "rules", ""))
        if isinstance(settings, LoRaWanSettings) and self.traffic.interval_ns is not None:
            interval_ns, size_bytes = self.traffic.interval_ns, self.traffic.size_bytes
            settings = replace(settings, uplink_interval_ns=interval_ns, uplink_bytes=size_bytes)
        return protocol, settings

    def idle_settings(self) -> Iterator[str]:
        """A sentence for each setting that does nothing here."""
        radio, ideal = self.radio, self.protocol.name == IDEAL
        reasons = {
            "eps_amp": radio.is_chip and f'the profile "{radio.profile}" works from currents',
            "e_elec": radio.profile != FIRST_ORDER and f'the profile is "{radio.profile}"',
            "bit_rate": radio.profile == SX1262 and "LoRa's rate follows from spreading_factor",
            "spreading_factor": radio.profile != SX1262 and f'it needs the profile "{SX1262}"',
            "capture": radio.channel != SINR and 'the channel is not "sinr"',
            "loss": ideal and '"ideal" loses nothing',
            "burst": ideal and '"ideal" loses nothing',
            "duty_cycle": ideal and '"ideal" sends no frames',
            "hop_delay": self.protocol.name == LORAWAN and '"lorawan" does not relay',
            "clock_drift": ideal and '"ideal" has no timers',
        }
        if not radio.is_chip and radio.channel != SINR:
            reasons["margin"] = reasons["propagation"] = 'it needs a chip, or channel = "sinr"'
        if self.layout.is_generated:
            reasons["usable_loss"] = radio.channel != SINR and "all links are alike"
            if not radio.loss:
                reasons["burst"] = "radio.loss is 0"
        changed = changed_keys(radio)
        for key, reason in reasons.items():
            if reason and key in changed:
                yield f"[radio] {key} has no effect: {reason}."
        if idle := ", ".join(radio.propagation.idle_keys()):
            model = radio.propagation.model
            yield f'[radio.propagation] {idle}: no effect, since the model is "{model}".'
        yield from idle_access_settings(self.mac)
        if self.flash.chosen_part().instant and self.flash != FlashSettings():
            yield "[flash] has no effect: the part takes no time. Name a `part`, or give times."
        yield from self._idle_network_settings()
        if self.image.previous is None and self.image.page_bytes != ImageSettings().page_bytes:
            yield "[image] page has no effect without `previous`. A protocol has its own page size."
        if self.image.delta != "pages" and self.image.page_bytes != ImageSettings().page_bytes:
            yield "[image] page has no effect on a bsdiff patch. A protocol has its own page size."
        if ideal and radio.hop_delay_ns == 0:
            yield '[radio] hop_delay: in "ideal" a hop takes time, so 0 means the image\'s airtime.'
        if ideal and any(JAM in (fault.kind, fault.effect) for fault in self.faults):
            yield '[[faults]] a jam has no effect: "ideal" loses nothing.'
        if self.mules and any(CUT in (fault.kind, fault.effect) for fault in self.faults):
            yield "[[faults]] a roof fall has no effect on a mule: it passes, and is heard."

    @model_validator(mode="before")
    @classmethod
    def _lorawan_implies_its_radio(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        protocol, radio = table.get("protocol"), table.get("radio", {})
        named = isinstance(protocol, dict) and str(protocol.get("name")).strip().lower() == LORAWAN
        if named and isinstance(radio, dict):
            return table | {"radio": {"profile": SX1262} | radio}
        return table

    def _idle_network_settings(self) -> Iterator[str]:
        routed, has_readings = self.serves_in_turn, self.traffic.interval_ns
        if self.protocol.name == IDEAL:
            for name in ("mac", "traffic"):
                if getattr(self, name) != type(getattr(self, name))():
                    yield f'[{name}] has no effect: "ideal" sends no frames.'
        if self.protocol.name == LORAWAN:
            if self.mac != MacSettings():
                yield '[mac] has no effect: "lorawan" has its own medium access.'
            for key in ("uplink_interval", "uplink"):
                if has_readings and key in self.protocol.parameters:
                    yield f"[protocol] {key} has no effect: [traffic] describes the readings."
        if not has_readings and self.traffic != TrafficSettings():
            yield "[traffic] size has no effect without `interval`."
        if self.routing.leaves and not (routed and self.mac.kind == CSMA):
            yield '[routing] leaves has no effect: it needs zigbee or thread, on the MAC "csma".'
        if not (routed or has_readings) and self.routing.mend_ns != RoutingSettings().mend_ns:
            yield "[routing] mend_delay has no effect: it needs zigbee, thread or [traffic]."

    @model_validator(mode="after")
    def _sections_agree(self, info: ValidationInfo) -> Self:
        context = info.context or {}
        self._source = context.get("source", self._source)
        check_access(self.radio, self.mac)
        try:
            if context.get("may_run_code", True) or is_built_in(self.protocol):
                self.chosen_protocol()
        except KeyedError as error:
            raise KeyedError(f"protocol.{error.key}", str(error)) from None
        if self.placement.stations == 0 and self.placement.at is None and not self.mules:
            raise KeyedError("placement.stations", "must be 1 or more, unless there are [[mules]]")
        if self.mules:
            self._require_room_for_mules()
        for index, fault in enumerate(self.faults):
            if fault.noise_dbm is not None and self.radio.channel != SINR:
                raise KeyedError(
                    f"faults.{index}.noise", 'needs radio.channel = "sinr". On "disk", give `loss`'
                )
        return self

    def _require_room_for_mules(self) -> None:
        name = self.protocol.name
        if self.serves_in_turn or name == LORAWAN:
            raise KeyedError(
                "mules",
                f'in "{name}" a node is tied to a station that stays put, so none would turn to a '
                'mule. Choose a broadcast protocol, such as "belt"',
            )
        if self.mac.kind == "tsch" and name != IDEAL:
            raise KeyedError(
                "mules",
                'a mule would have to join the "tsch" schedule as it passes, which is not '
                'simulated. Set mac.kind to "csma" or "lpl"',
            )
