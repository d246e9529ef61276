"""Runs a user's MAC, which sees only a `MacRadio`."""

from __future__ import annotations

from random import Random
from typing import Any, ClassVar

from simulator.hardware.device import Device
from simulator.hardware.radio import LISTEN, OFF, SLEEP, TURNAROUND, WAKING, Radio
from simulator.kernel.clock import Timekeeper, cancel_all
from simulator.kernel.message import BROADCAST
from simulator.mac.base import Mac
from simulator.mac.settings import Access
from simulator.phy.channel import ChannelModel
from simulator.phy.framing import Phy


class MacRadio(Timekeeper):
    """All that a user's MAC can see and do. Its clock does not drift, so slots stay common."""

    def __init__(self, host: HostedMac, device: Device, phy: Phy, random: Random) -> None:
        super().__init__(device.radio.clock, device.radio.index, 1.0, random)
        self._host = host
        self.on_mains = device.on_mains
        self.phy = phy
        self.random = random

    @property
    def now_ns(self) -> int:
        return self._clock.now_ns

    @property
    def airtime_ns(self) -> int:
        """Of the frame that is ready, or 0 if none is."""
        message = self._host.current
        if message is None or not self._host.offered:
            return 0
        return self.phy.airtime_ns(message.size_bytes())

    @property
    def destination(self) -> int | None:
        """The address that the frame is for, or None if it is a broadcast."""
        return self._host.destination()

    def channel_clear(self) -> bool:
        """Whether the radio has listened for the last `phy.cca_ns`, and found no carrier."""
        return self._host.channel_clear()

    def transmit(self) -> None:
        """Send the frame after `phy.turnaround_ns`. Nothing happens unless one is ready."""
        self._host.transmit()

    def drop(self) -> None:
        """Give the frame up. Nothing happens unless one is ready."""
        self._host.drop()

    def sleep(self) -> None:
        """Turn the radio off, once any frame of its own has been sent and answered."""
        self._host.doze(True)

    def wake(self) -> None:
        """Turn the radio on. It hears nothing for `phy.wake_ns`."""
        self._host.doze(False)


class HostedMac(Mac):
    """Offers each frame to the user's MAC as soon as nothing else holds it back."""

    default_retries: ClassVar[int] = 3

    def __init__(
        self, device: Device, channel: ChannelModel, phy: Phy, access: Access, random: Random
    ) -> None:
        super().__init__(device, channel, phy, access, random)
        self._device = device
        self._access = access
        self._random = random
        self._face: MacRadio | None = None
        self._program: Any = None
        self._dozing = False  # as the user's MAC has asked. `_asleep` is the protocol's wish
        self._awake_from_ns = 0
        self._engaged = False  # from `transmit` until that attempt is over
        self.offered = False

    def boot(self) -> None:
        self._face = MacRadio(self, self._device, self._phy, self._random)
        self._awake_from_ns = self._clock.now_ns
        self._program = self._access.plugin(self._face, self._access.settings)
        self._program.start()

    def halt(self) -> None:
        super().halt()
        if self._face is not None:
            cancel_all(self._face)
        self._dozing = False

    # For the user's MAC

    def destination(self) -> int | None:
        return self._to if self.offered and self._to != BROADCAST else None

    def channel_clear(self) -> bool:
        since_ns = self._clock.now_ns - self._phy.cca_ns
        listened = self._radio.state == LISTEN and self._awake_from_ns <= since_ns
        return listened and self._channel.clear(self._radio, since_ns)

    def transmit(self) -> None:
        if not self.offered or (self.barring and self._gives_up_if_barred()):
            return
        self.offered = False
        self._committed = self._engaged = True
        if self._radio.state == SLEEP:
            self._start_radio()
        if self._radio.state == WAKING:
            self._switch.cancel()
            self._timer.arm(self._awake_from_ns - self._clock.now_ns)
        else:
            self._turn_round()

    def drop(self) -> None:
        if self.offered:
            self.offered = False
            self._hold(self._phy.cca_ns)  # or a MAC that drops every frame would stop the clock
            self._drop()

    def doze(self, dozing: bool) -> None:
        self._dozing = dozing
        if dozing:
            self._rest()
        elif self._powered:
            self._turn_on()

    # For the base class

    def _contend(self) -> None:
        self.offered = self._engaged = False
        self._timer.arm(max(0, self._ready_ns - self._clock.now_ns))

    def _interrupted(self) -> None:
        self._contend()

    def _stop_contending(self) -> None:
        if self._engaged and self._radio.state == WAKING:
            self._switch.arm(max(0, self._awake_from_ns - self._clock.now_ns))
        self.offered = self._engaged = False
        self._timer.cancel()

    def _waited(self) -> None:
        if self._awaiting_ack:
            self._retry()
            self._rest()
        elif self._engaged:
            self._turn_round()
        else:
            self.offered = True
            self._program.contend(self._failures)

    def _turn_round(self) -> None:
        self._channel.deafen(self._radio, TURNAROUND)
        self._commit(self._phy.turnaround_ns)

    def _aired(self) -> None:
        if self._to == BROADCAST:
            self._finish(True)
        else:
            self._timer.arm(self._phy.ack_wait_ns())

    def _on_ack(self, sender: Radio) -> None:
        self._timer.cancel()
        self._hold(self._phy.gap_ns(self._radio.message_bytes))

    def _finish(self, succeeded: bool, pending: bool = False, aired: bool = True) -> None:
        self._engaged = False
        super()._finish(succeeded, pending, aired)
        self._rest()

    def _rest(self) -> None:
        busy = self._engaged or self._acking
        if self._dozing and not busy and self._radio.state not in (SLEEP, OFF):
            self._turn_off()

    def _turn_on(self) -> None:
        if not self._dozing and self._radio.state == SLEEP:
            self._start_radio()

    def _start_radio(self) -> None:
        self._awake_from_ns = self._clock.now_ns + self._phy.wake_ns
        if self._phy.wake_ns:
            self._radio.enter(WAKING)
            self._switch.arm(self._phy.wake_ns)
        else:
            self._radio.enter(LISTEN)
