"""[battery]: what each sensor can spend. Stations are on mains."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field, PlainSerializer, PlainValidator

from scenarios import units
from scenarios.errors import InputError
from scenarios.settings.base import Current, Section, Share
from scenarios.settings.radio import Voltage

_COULOMBS_PER_MAH = 3.6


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


class BatterySettings(Section):
    capacity: Annotated[
        Capacity, PlainValidator(_read_capacity), PlainSerializer(_write_capacity)
    ] = Field(Capacity(2500, units.CHARGE), description="A full battery, in mAh or joules.")
    voltage_v: Voltage = Field(3.0, alias="voltage", description="Turns a charge into energy.")
    least_charge: Share = Field(
        1.0, description="Each battery starts between this share of its capacity and full."
    )
    service_a: Annotated[Current, Field(gt=0)] = Field(
        1e-4,
        alias="service_current",
        description="A node's mean current in normal service, to give the campaign's cost in days.",
    )

    @property
    def capacity_j(self) -> float:
        if self.capacity.dimension == units.CHARGE:
            return self.capacity.amount * _COULOMBS_PER_MAH * self.voltage_v
        return self.capacity.amount

    @property
    def service_j_per_day(self) -> float:
        return self.service_a * self.voltage_v * 86_400
