"""[flash]: how long the memory that takes the image needs to erase and write."""

from dataclasses import replace
from typing import Annotated

from pydantic import Field

from scenarios.settings.base import Duration, Section, Size, one_of
from simulator.hardware.flash_timing import FlashPart
from simulator.kernel.clock import MICROSECOND, MILLISECOND

_BUS_NS = 500 * MICROSECOND  # a mote's SPI bus and its driver

# All figures are assumed: typical ones, not checked against the data sheets.
PARTS = {
    "instant": FlashPart(),
    "nrf52840": FlashPart(4096, 85 * MILLISECOND, 4, 41 * MICROSECOND),
    "mx25r": FlashPart(4096, 58 * MILLISECOND, 256, 3200 * MICROSECOND),  # in low-power mode
    "m25p80": FlashPart(65536, 600 * MILLISECOND, 256, 640 * MICROSECOND, _BUS_NS),
    "at45db": FlashPart(264, 6 * MILLISECOND, 264, 14 * MILLISECOND, _BUS_NS, page_buffer=True),
}

Unit = Annotated[Size, Field(ge=1)]


class FlashSettings(Section):
    """Any key that is left out is the part's."""

    part: Annotated[str, one_of(*PARTS)] = Field(
        "instant", description=f"The source of the figures below: {', '.join(PARTS)}."
    )
    sector_bytes: Unit | None = Field(None, alias="sector", description="What is erased at a time.")
    erase_ns: Duration | None = Field(None, alias="erase_time", description="To erase a sector.")
    page_bytes: Unit | None = Field(None, alias="page", description="What is programmed at a time.")
    write_ns: Duration | None = Field(
        None, alias="write_time", description="To program a page, or any part of one."
    )
    access_ns: Duration | None = Field(
        None, alias="access_time", description="Added to each read and each write, for the bus."
    )
    page_buffer: bool | None = Field(
        None, description="Whether successive writes to one page are programmed together."
    )
    erase_first: bool | None = Field(
        None,
        description="Erase room for the whole image at the start. By default each sector is "
        "erased when it is first written.",
    )
    buffers: int | None = Field(
        None, ge=0, description="Received frames that can wait for the flash. Default: 2."
    )

    def chosen_part(self) -> FlashPart:
        own = {name: value for name, value in self if value is not None and name != "part"}
        return replace(PARTS[self.part], **own)
