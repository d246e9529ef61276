"""A node's hardware."""

import math
from collections.abc import Callable, Sequence

from simulator.hardware.battery import Battery, Power
from simulator.hardware.flash import Flash
from simulator.hardware.progress import Progress
from simulator.hardware.radio import OFF, Radio
from simulator.kernel.layers import Layer


class Device:
    __slots__ = (
        "_on_empty",
        "battery",
        "clock_stretch",
        "deafened",
        "emptied_ns",
        "flash",
        "gone",
        "is_root",
        "is_source",
        "layers",
        "outages",
        "radio",
    )

    def __init__(
        self,
        radio: Radio,
        power: Power,
        charge_j: float,
        image: bytes,
        is_source: bool,
        progress: Progress,
        on_empty: Callable[["Device"], None],
    ) -> None:
        self._on_empty = on_empty
        self.radio = radio
        self.battery = Battery(radio, power, charge_j, self._run_out)
        self.flash = Flash(image, is_source, radio, self.battery, progress)
        self.layers: Sequence[Layer] = ()  # from the MAC up
        self.is_source = is_source  # it has the image from the start, and takes no readings
        self.is_root = False  # routes lead to it
        self.clock_stretch = 1.0
        self.outages = 0  # how many causes keep it down just now
        self.gone = False  # down for good
        self.deafened = False  # jammed for good
        self.emptied_ns: int | None = None

    @property
    def up(self) -> bool:
        return self.radio.state != OFF

    @property
    def on_mains(self) -> bool:
        return self.battery.charge_j == math.inf

    def _run_out(self) -> None:
        self._on_empty(self)
