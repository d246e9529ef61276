"""One node's part in a roll-out: it verifies, installs, reports, and keeps the image or not."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from random import Random
from typing import Final

from simulator.campaign.rollout.settings import RolloutConfig
from simulator.hardware.device import Device
from simulator.kernel.clock import SECOND, Timer
from simulator.network.management import Management
from simulator.network.packets import Activate, Notice, Status, StatusAck
from simulator.world import World

_MOST_BACKOFF: Final = 64
_MOST_BACKOFF_ON_TRIAL: Final = 4


class Stage(IntEnum):
    WAITING = 0  # for the image
    VERIFYING = 1
    READY = 2  # it waits to be told
    ARMED = 3  # it waits for its time
    INSTALLING = 4
    ON_TRIAL = 5  # the new image runs, and has yet to reach a station
    HUNG = 6  # the new image is bad
    SWAPPING_BACK = 7
    ACTIVE = 8
    ROLLED_BACK = 9
    BRICKED = 10  # a bad image has overwritten the old one

    @property
    def has_failed(self) -> bool:
        """Whether it has booted the new image, and not confirmed it."""
        return self >= Stage.ON_TRIAL and self != Stage.ACTIVE


@dataclass(frozen=True)
class Step:
    time_ns: int
    node: int
    stage: Stage


class Installer:
    """Its stage survives a crash, as a bootloader's flags do. An announced time does not."""

    def __init__(
        self,
        world: World,
        device: Device,
        config: RolloutConfig,
        management: Management,
        random: Random,
        on_change: Callable[["Installer"], None],
    ) -> None:
        self._world = world
        self._config = config
        self._install = config.install
        self._management = management
        self._random = random
        self._on_change = on_change
        self._timer = Timer(world.clock, self._time_is_up)
        self._reporting = Timer(world.clock, self._report)
        self._backoff = 1
        self.device = device
        self.node = device.radio.index
        self.stage = Stage.WAITING
        self.is_bad = False  # whether the new image fails on it
        self.needs_command = True
        self.booted_ns: int | None = None  # into the new image

    @property
    def is_busy(self) -> bool:
        """Whether it will move on by itself."""
        return self._timer.running and not self.device.gone

    def on_image(self) -> None:
        self._enter(Stage.VERIFYING)
        self._pay(self._install.verify_ns, reads=int(self._install.verify_ns > 0))
        self._timer.arm(self._install.verify_ns)

    def on_reboot(self) -> None:
        """After a crash. A bootloader drops an image that has not confirmed itself."""
        if self.stage == Stage.ON_TRIAL and self._install.keeps_old_image:
            self._timer.arm(0)
        elif self.stage == Stage.ARMED or (self.stage == Stage.VERIFYING and not self.is_busy):
            self._timer.cancel()
            self._become_ready()
        elif self.stage in (Stage.READY, Stage.ON_TRIAL, Stage.ROLLED_BACK):
            self._start_reporting()

    def on_notice(self, notice: Notice) -> None:
        if isinstance(notice, Activate) and self.stage in (Stage.READY, Stage.ARMED):
            self._stop_reporting()
            self._management.send_up(self.node, Status(Stage.ARMED.value))
            self.arm(notice.at_ns)
        elif isinstance(notice, StatusAck) and notice.stage == self.stage:
            self._stop_reporting()
            if self.stage == Stage.ON_TRIAL:
                self._timer.cancel()
                self._enter(Stage.ACTIVE)

    def arm(self, at_ns: int) -> None:
        """Install then, or as soon after as a window has room."""
        now_ns = self._world.clock.now_ns
        self._timer.arm(self._config.next_room_ns(max(at_ns, now_ns)) - now_ns)
        if self.stage != Stage.ARMED:
            self._enter(Stage.ARMED)

    def _time_is_up(self) -> None:
        if self.device.gone:
            return
        if self.stage == Stage.INSTALLING:
            self._boot_new_image()
        elif self.stage == Stage.HUNG:
            self._world.note(self.node, "watchdog")
            self._world.note(self.node, "swap_back")
            self._swap(Stage.SWAPPING_BACK)
        elif self.stage == Stage.SWAPPING_BACK:
            self._boot(Stage.ROLLED_BACK, "swapped_back")
        elif not self.device.up:
            pass  # `on_reboot` goes on from here
        elif self.stage == Stage.VERIFYING:
            self._become_ready()
        elif self.stage == Stage.ON_TRIAL:
            self._world.shut_down(self.device, "swap_back")
            self._swap(Stage.SWAPPING_BACK)
        elif self._install.restarts:
            self._world.shut_down(self.device, "install")
            self._swap(Stage.INSTALLING)
        else:
            self.booted_ns = self._world.clock.now_ns
            self._enter(Stage.ACTIVE)

    def _become_ready(self) -> None:
        self._enter(Stage.READY)
        if not self.needs_command:
            self.arm(0)
        elif self._install.restarts:
            self._start_reporting()

    def _swap(self, stage: Stage) -> None:
        install = self._install
        self._reporting.cancel()
        self._enter(stage)
        self._pay(install.down_ns, install.copies, install.copies)
        self._timer.arm(install.down_ns)

    def _boot_new_image(self) -> None:
        install, world = self._install, self._world
        self.booted_ns = world.clock.now_ns
        if not self.is_bad:
            self._boot(Stage.ON_TRIAL, "installed")
            if install.confirm_ns is not None and install.keeps_old_image:
                self._timer.arm(install.confirm_ns)
            return
        world.note(self.node, "installed")
        world.note(self.node, "bad_image")
        if install.keeps_old_image:
            self._enter(Stage.HUNG)
            self._pay(install.hang_ns)
            self._timer.arm(install.hang_ns)
        else:
            world.take_down(self.device, for_good=True)
            self._enter(Stage.BRICKED)

    def _boot(self, stage: Stage, change: str) -> None:
        delay_ns = self._management.rejoin(self.node, self._install.rejoin_ns)
        self._world.start_up(self.device, change)
        self._enter(stage)
        self._start_reporting(delay_ns)

    def _enter(self, stage: Stage) -> None:
        self.stage = stage
        self._on_change(self)

    def _pay(self, busy_ns: int, reads: int = 0, writes: int = 0) -> None:
        """For the processor, and for passes over the whole firmware. All is booked as flash."""
        install, power = self._install, self.device.battery.power
        byte_j = reads * power.flash_read_j_per_byte + writes * power.flash_write_j_per_byte
        cost_j = byte_j * install.firmware_bytes + install.processor_w * busy_ns / SECOND
        if cost_j and not self.device.gone:
            self.device.battery.pay_flash(cost_j)

    def _start_reporting(self, delay_ns: int = 0) -> None:
        """Spread, since many nodes may boot in the same instant."""
        self._backoff = 1
        spread_ns = self._management.report_wait_ns(self.node) // 2
        self._reporting.arm(delay_ns + 1 + int(spread_ns * self._random.random()))

    def _stop_reporting(self) -> None:
        self._reporting.cancel()
        self._management.expect_reply(self.node, False)

    def _report(self) -> None:
        if not self.device.up:
            return
        management, on_trial = self._management, self.stage == Stage.ON_TRIAL
        management.send_up(self.node, Status(self.stage.value))
        management.expect_reply(self.node, self._backoff <= _MOST_BACKOFF_ON_TRIAL)
        wait_ns = self._backoff * management.report_wait_ns(self.node)
        self._reporting.arm(int(wait_ns * (1 + self._random.random())))
        is_urgent = on_trial and self._timer.running
        most = _MOST_BACKOFF_ON_TRIAL if is_urgent else _MOST_BACKOFF
        self._backoff = min(2 * self._backoff, most)
