"""Where a shared library keeps its variables, read from its ELF program headers."""

import struct

from simulator.kernel.errors import ProtocolError

_MAGIC_64_BIT = b"\x7fELF\x02"
_FILE_HEADER = struct.Struct("=16xH14xQ14xHH")  # type; the table's offset, entry size and count
_PROGRAM_HEADER = struct.Struct("=IIQQ8xQQ")  # type, flags, offset, address, sizes on file, in RAM
_ET_DYN = 3
_PT_LOAD, _PT_TLS, _PT_GNU_RELRO = 1, 7, 0x6474E552
_PF_W = 2

_MOST_VARIABLE_BYTES = 16 * 2**20


def variable_spans(library: bytes) -> list[range]:
    """The addresses, from the library's base, that can still be written once it is loaded."""
    headers = _program_headers(library)
    if any(kind == _PT_TLS for kind, *_ in headers):
        raise ProtocolError("has thread-local variables, which all nodes would share")
    sealed = [range(at, at + size) for kind, _, _, at, _, size in headers if kind == _PT_GNU_RELRO]
    spans = []
    for kind, flags, _, at, _, size in headers:
        if kind == _PT_LOAD and flags & _PF_W:
            start = max((each.stop for each in sealed if at in each), default=at)
            if start < at + size:
                spans.append(range(start, at + size))
    if sum(span.stop - span.start for span in spans) > _MOST_VARIABLE_BYTES:
        raise ProtocolError("has more than the limit of 16 MiB of variables for each node")
    return spans


def _program_headers(library: bytes) -> list[tuple[int, ...]]:
    if not library.startswith(_MAGIC_64_BIT):
        raise ProtocolError("is not a 64-bit Linux library. Build it with cc -shared -fPIC")
    try:
        kind, table, entry_bytes, count = _FILE_HEADER.unpack_from(library)
        places = (table + index * entry_bytes for index in range(count))
        headers = [_PROGRAM_HEADER.unpack_from(library, place) for place in places]
        whole = all(offset + size <= len(library) for _, _, offset, _, size, _ in headers)
    except (struct.error, OverflowError):
        whole = False
    if not whole:
        raise ProtocolError("is cut short or damaged. Build it again")
    if kind != _ET_DYN:
        raise ProtocolError("is not a shared library. Build it with cc -shared -fPIC")
    return headers
