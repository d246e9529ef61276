"""IEEE 802.15.4 unslotted CSMA-CA, with a radio that always listens."""

from random import Random
from typing import ClassVar

from simulator.hardware.device import Device
from simulator.hardware.radio import Radio
from simulator.kernel.message import BROADCAST
from simulator.mac.base import Mac
from simulator.mac.settings import Access
from simulator.phy.channel import ChannelModel
from simulator.phy.framing import MAC_MAX_BE, MAC_MAX_CSMA_BACKOFFS, MAC_MIN_BE, Phy


class Csma(Mac):
    default_retries: ClassVar[int] = 3

    def __init__(
        self, device: Device, channel: ChannelModel, phy: Phy, access: Access, random: Random
    ) -> None:
        super().__init__(device, channel, phy, access, random)
        self._persistent = access.persistent
        self._backoffs = 0  # the standard's NB

    def _contend(self) -> None:
        self._backoffs = 0
        phy = self._phy
        delay_ns = self._random_bits(MAC_MIN_BE) * phy.backoff_period_ns + phy.cca_ns
        early_ns = self._ready_ns - self._clock.now_ns
        self._timer.arm(delay_ns + early_ns if early_ns > 0 else delay_ns)

    def _stop_contending(self) -> None:
        self._timer.cancel()

    def _interrupted(self) -> None:
        self._contend()

    def _waited(self) -> None:
        phy = self._phy
        if self._awaiting_ack:
            self._missed_ack()
        elif self._channel.clear(self._radio, self._clock.now_ns - phy.cca_ns):
            self._commit(phy.turnaround_ns)
        elif self._backoffs < MAC_MAX_CSMA_BACKOFFS:
            self._backoffs += 1
            exponent = min(MAC_MIN_BE + self._backoffs, MAC_MAX_BE)
            self._timer.arm(self._random_bits(exponent) * phy.backoff_period_ns + phy.cca_ns)
        elif self._persistent and self._to != BROADCAST and self._failures < self._retries:
            self._retry()
        else:
            self._drop()

    def _aired(self) -> None:
        if self._to == BROADCAST:
            self._finish(True)
        else:
            self._timer.arm(self._phy.ack_wait_ns())

    def _on_ack(self, sender: Radio) -> None:
        self._timer.cancel()
        self._hold(self._phy.gap_ns(self._radio.message_bytes))

    def _missed_ack(self) -> None:
        if self._persistent:
            exponent = min(self._failures, MAC_MAX_BE)
            self._hold(self._random_bits(exponent) * self._phy.backoff_period_ns)
        self._retry()
