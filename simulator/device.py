"""A node's hardware, and what drives it."""

from collections.abc import Callable

from mypy_extensions import mypyc_attr

from simulator.battery import Battery, Power
from simulator.flash import Flash
from simulator.progress import Progress
from simulator.radio import OFF, Radio
from simulator.readings import Readings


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


@mypyc_attr(allow_interpreted_subclasses=True)
class Driver:
    """Makes the devices act: a protocol on each, or a model that stands above them all."""

    def start(self) -> None:
        """The campaign begins, with every device up."""

    def boot(self, device: Device) -> None:
        """`device` is up again."""

    def halt(self, device: Device) -> None:
        """`device` goes down: switch its radio off."""
        device.radio.enter(OFF)

    def reconnect(self, device: Device) -> None:
        """A link from `device` has been mended."""

    def meet(self, mule: Device, node: Device, until_ns: int) -> None:
        """A mule has come within reach of `node`."""

    def notice_change(self) -> None:
        """A node or a link has failed or recovered."""

    def leaves_out(self, node: int) -> bool:
        """Whether it has no route to the node."""
        return False

    def readings(self) -> Readings | None:
        """None unless the sensors send any."""
        return None

    def has_plans(self) -> bool:
        """Whether anything more will be sent."""
        return False

    def can_stall(self) -> bool:
        """False for one that runs to a fixed schedule, which has long waits but also an end."""
        return True

    def why_missed(self, device: Device) -> str | None:
        """For a device that is up, a reason of the protocol's own, if it has one."""
        return None

    def report(self) -> object:
        """What else the protocol has to tell at the end."""
        return None
