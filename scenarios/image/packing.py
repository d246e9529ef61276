"""Making an update smaller: binary patches and compression."""

import bz2
import lzma
import struct
import zlib
from functools import lru_cache

_HEADER = struct.Struct("<8s3q")  # bsdiff's: its name, the sizes of two blocks and of the new file
_RUNS_OF_A_STUDY = 4  # they ask for the same few results again and again


@lru_cache(_RUNS_OF_A_STUDY)
def compressed(data: bytes, method: str) -> bytes:
    if method == "lzma":
        return lzma.compress(data, lzma.FORMAT_ALONE)
    return zlib.compress(data, 9, wbits=-zlib.MAX_WBITS) if method == "deflate" else data


@lru_cache(_RUNS_OF_A_STUDY)
def bsdiff_patch(new: bytes, old: bytes, method: str) -> bytes:
    """A bare patch is no smaller than the image, so bsdiff's own bzip2 stays unless replaced."""
    import bsdiff4

    patch: bytes = bsdiff4.diff(old, new)
    if method == "none":
        return patch
    name, control_bytes, difference_bytes, new_bytes = _HEADER.unpack_from(patch)
    first, second = _HEADER.size + control_bytes, _HEADER.size + control_bytes + difference_bytes
    packed = patch[_HEADER.size : first], patch[first:second], patch[second:]
    control, differences, additions = map(bz2.decompress, packed)
    header = _HEADER.pack(name, len(control), len(differences), new_bytes)
    return compressed(header + control + differences + additions, method)
