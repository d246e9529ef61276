"""[battery]: what each sensor can spend. Stations are on mains."""

import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator

from scenarios import units
from scenarios.errors import InputError
from scenarios.settings.base import Current, NodeIds, Section, Share
from scenarios.settings.radio import Voltage

LOSSLESS, LINEAR = "lossless", "linear"

_COULOMBS_PER_MAH = 3.6
_DAY_S = 86_400


@dataclass(frozen=True)
class Capacity:
    amount: float
    dimension: units.Dimension

    def __hash__(self) -> int:
        return hash(self.amount)


def _read_capacity(written: object) -> Capacity:
    dimension = units.CHARGE if str(written).strip().lower().endswith("ah") else units.ENERGY
    try:
        amount = dimension.parse(written)
    except InputError as error:
        raise InputError(f'{error}. A charge, like "2500 mAh", is fine too') from None
    if amount < 0:
        raise InputError("must not be negative")
    return Capacity(amount, dimension)


def _write_capacity(capacity: Capacity) -> str:
    return capacity.dimension.format(capacity.amount)


def read_charge(written: object) -> Capacity:
    """What a battery holds: as a capacity is written, or as a share of that."""
    text = str(written).strip()
    if text[-1:].isalpha():
        return _read_capacity(text)
    share = units.SHARE.parse(text)
    if not 0 <= share <= 1:
        raise InputError(f'{text} is not a share from 0 to 100 %. Write it like "80 %" or "2 Ah"')
    return Capacity(share, units.SHARE)


def is_charge(text: str) -> bool:
    """Whether it begins as a number does, and so names no column."""
    return bool(re.fullmatch(r"[-+\d.,\s]+([eE][-+]?\d+)?\s*(%|[^\W\d]{0,3})", text))


def _read_initial(written: Any) -> str | dict[str, str]:
    if hasattr(written, "node_table"):  # an earlier result
        table = written.node_table()
        left = zip(table["id"], table.get("battery_left_j", ()), strict=False)
        written = {node: f"{left_j} J" for node, left_j in left if left_j == left_j}
    if not hasattr(written, "items"):
        if isinstance(written, bool) or not isinstance(written, str | int | float):
            raise InputError('expected a file, a column of the layout or a charge such as "80 %"')
        if is_charge(text := str(written)):
            read_charge(text)
        return text
    charges = {str(node).strip(): str(each) for node, each in written.items() if each == each}
    if not charges:
        raise InputError("it gives no node a charge")
    for node, charge in charges.items():
        try:
            read_charge(charge)
        except InputError as error:
            raise InputError(f'node "{node}": {error}') from None
    return charges


def _read_converter(written: object) -> str | float:
    if (word := str(written).strip().lower()) in (LOSSLESS, LINEAR):
        return word
    with suppress(InputError):
        if 0 < (efficiency := units.SHARE.parse(written)) <= 1:
            return efficiency
    raise InputError(
        f'must be "{LOSSLESS}", "{LINEAR}" or an efficiency such as "90 %", not "{written}"'
    )


@dataclass(frozen=True)
class Supply:
    """A cell as the chip sees it. Every energy in a result is measured at the chip."""

    cell_v: float
    chip_v: float
    converter: str | float
    efficiency: float
    capacity_j: float
    service_j_per_day: float

    def cost(self, energy_j: float) -> tuple[float, float]:
        """As a share of a full battery, and in days of normal service."""
        share = energy_j / self.capacity_j if self.capacity_j else 1.0
        return share, energy_j / self.service_j_per_day

    def cell_current_a(self, watts: float) -> float:
        return watts / self.efficiency / self.cell_v


class BatterySettings(Section):
    capacity: Annotated[
        Capacity, PlainValidator(_read_capacity), PlainSerializer(_write_capacity)
    ] = Field(Capacity(2500, units.CHARGE), description="A full battery, in mAh or joules.")
    voltage_v: Voltage = Field(3.0, alias="voltage", description="Turns a charge into energy.")
    least_charge: Share = Field(
        1.0, description="Each battery starts between this share of its capacity and full."
    )
    initial: Annotated[str | dict[str, str], BeforeValidator(_read_initial)] | None = Field(
        None,
        description="Each node's charge at the start: an earlier result, a table, a column of the "
        'layout or an attribute of a graph, charges by id, or one for all, such as "80 %".',
    )
    mains: NodeIds | None = Field(
        None,
        description="The nodes that need no battery, beside the stations. Default: none, or the "
        "routers of a live network's export.",
    )
    service_a: Annotated[Current, Field(gt=0)] = Field(
        1e-4,
        alias="service_current",
        description="A node's mean current in normal service. It gives a campaign's cost in days, "
        "and drains the battery between the campaigns of `lifetime`.",
    )
    converter: Annotated[str | float, PlainValidator(_read_converter)] = Field(
        LOSSLESS,
        description="Between the cell and the chip: `lossless`, `linear` (a regulator, which "
        'wastes the difference in voltage), or an efficiency such as "90 %".',
    )
    measure_extra: bool = Field(
        False,
        description="In a study, simulate each run again with no update, to give the extra energy. "
        "`run` always does.",
    )

    @property
    def capacity_j(self) -> float:
        if self.capacity.dimension == units.CHARGE:
            return self.capacity.amount * _COULOMBS_PER_MAH * self.voltage_v
        return self.capacity.amount

    @property
    def service_j_per_day(self) -> float:
        return self.service_a * self.voltage_v * _DAY_S

    def supply(self, chip_v: float) -> Supply:
        efficiency = 1.0 if isinstance(self.converter, str) else self.converter
        if self.converter == LINEAR:
            efficiency = chip_v / self.voltage_v
        if efficiency > 1:
            raise InputError(
                f"[battery] converter: a linear regulator cannot raise the cell's "
                f"{self.voltage_v:g} V to the chip's {chip_v:g} V. Give an efficiency, such as "
                '"90 %".'
            )
        usable = efficiency * self.capacity_j, efficiency * self.service_j_per_day
        return Supply(self.voltage_v, chip_v, self.converter, efficiency, *usable)
