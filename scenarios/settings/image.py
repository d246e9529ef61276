"""[image]: the firmware to be sent."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from scenarios import units
from scenarios.errors import InputError
from scenarios.limits import MAX_IMAGE_BYTES
from scenarios.settings.base import InputPath, KeyedError, Section, Size, one_of

DEFAULT_SIZE = "24 KiB"


def _within_limits(size_bytes: int) -> int:
    if not 1 <= size_bytes <= MAX_IMAGE_BYTES:
        raise InputError(f"must be from 1 B to the limit of {units.SIZE.format(MAX_IMAGE_BYTES)}")
    return size_bytes


ImageSize = Annotated[Size, AfterValidator(_within_limits)]


class ImageSettings(Section):
    size_bytes: ImageSize | None = Field(
        None, alias="size", description=f"The image's size. Default: {DEFAULT_SIZE}, or the file's."
    )
    file: InputPath | None = Field(
        None,
        description="Firmware: binary, Intel HEX, S-record, TI-TXT, ELF, UF2, DFU zip or .ota.",
    )
    previous: InputPath | None = Field(
        None, description="The firmware now on the nodes. Only what differs from it is sent."
    )
    page_bytes: ImageSize = Field(
        1104, alias="page", description="The size of the pages that are compared with `previous`."
    )
    delta: Annotated[str, one_of("pages", "bsdiff")] = Field(
        "pages", description="Send the pages that differ from `previous`, or a bsdiff patch."
    )
    compress: Annotated[str, one_of("none", "lzma", "deflate")] = Field(
        "none", description="Compress what is sent: none, lzma or deflate."
    )

    @model_validator(mode="before")
    @classmethod
    def _default_size(cls, table: Any) -> Any:
        if isinstance(table, dict) and "file" not in table:
            return {"size": DEFAULT_SIZE, **table}
        return table

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.file is not None and self.size_bytes is not None:
            raise KeyedError("size", "the file gives the size. Remove one of the two")
        if self.file is None and self.previous is not None:
            raise KeyedError("previous", "needs the new firmware to compare with. Set `file`")
        if self.previous is None and self.delta != "pages":
            raise KeyedError("delta", "a patch needs two firmware files. Set `file` and `previous`")
        if self.file is None and self.compress != "none":
            raise KeyedError(
                "compress", "needs real firmware. Set `file`, or give the packed `size`"
            )
        return self
