"""A node's hardware."""

from collections.abc import Callable

from simulator.hardware.battery import Battery, Power
from simulator.hardware.flash import Flash
from simulator.hardware.progress import Progress
from simulator.hardware.radio import OFF, Radio


class Device:
    __slots__ = (
        "_on_empty",
        "battery",
        "clock_stretch",
        "deafened",
        "emptied_ns",
        "flash",
        "gone",
        "is_station",
        "outages",
        "radio",
    )

    def __init__(
        self,
        radio: Radio,
        power: Power,
        charge_j: float,
        image: bytes,
        is_station: bool,
        progress: Progress,
        on_empty: Callable[["Device"], None],
    ) -> None:
        self._on_empty = on_empty
        self.radio = radio
        self.battery = Battery(radio, power, charge_j, self._run_out)
        self.flash = Flash(image, is_station, radio, self.battery, progress)
        self.is_station = is_station
        self.clock_stretch = 1.0
        self.outages = 0  # how many causes keep it down just now
        self.gone = False  # down for good
        self.deafened = False  # jammed for good
        self.emptied_ns: int | None = None

    @property
    def up(self) -> bool:
        return self.radio.state != OFF

    def _run_out(self) -> None:
        self._on_empty(self)
