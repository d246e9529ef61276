"""Firmware as lines of text: Intel HEX, Motorola S-records and TI-TXT."""

import re

from scenarios.errors import InputError, warn
from scenarios.image.firmware import Firmware, check_image_size
from scenarios.text.decoding import decode

_INTEL_HEX, _S_RECORD, _TI_TXT = "Intel HEX", "S-record", "TI-TXT"
_BY_SUFFIX = dict.fromkeys((".hex", ".ihex", ".ihx", ".a43"), _INTEL_HEX) | dict.fromkeys(
    (".srec", ".s19", ".s28", ".s37", ".mot"), _S_RECORD
)
_RECORD = {
    _INTEL_HEX: re.compile(r":(?:[0-9A-F]{2}){5,260}"),
    _S_RECORD: re.compile(r"S[0-35-9](?:[0-9A-F]{2}){4,256}"),
    _TI_TXT: re.compile(r"@[0-9A-F]{4,8}|Q|[0-9A-F]{2}(?: [0-9A-F]{2})*"),
}
_LONGEST_RECORD_OVERHEAD = 16  # characters of a line that are not data
_COMMENT = ("#", ";", "//")


def kind_of(data: bytes, suffix: str) -> str | None:
    return _text_format(data) or _BY_SUFFIX.get(suffix)


def _text_format(data: bytes) -> str | None:
    top = data[:4000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe").decode("latin-1")
    lines = (line.strip().upper() for line in top.splitlines())
    first = next((line for line in lines if line and not line.startswith(_COMMENT)), "")
    if not first.startswith((":", "S", "@")):
        return None
    return next((kind for kind, record in _RECORD.items() if record.fullmatch(first)), None)


def unpack(data: bytes, kind: str, source: str) -> Firmware:
    import bincopy

    text = decode(data, source)[0]
    data_characters = len(text) - _LONGEST_RECORD_OVERHEAD * text.count("\n")
    check_image_size(data_characters // (3 if kind == _TI_TXT else 2), source)
    records = _checked_records(text, kind, source)
    memory = bincopy.BinFile()
    add = {_INTEL_HEX: memory.add_ihex, _S_RECORD: memory.add_srec, _TI_TXT: memory.add_ti_txt}
    try:
        add[kind]("\n".join(records).replace("Q", "q"))
    except bincopy.AddDataError:
        raise InputError(f"{source}: two records overlap in address. Build it again.") from None
    except (bincopy.Error, ValueError) as error:
        raise InputError(f"{source}: is not valid {kind} ({error}). Build it again.") from None
    return Firmware.of(
        ((part.minimum_address, bytes(part.data)) for part in memory.segments), source
    )


def _checked_records(text: str, kind: str, source: str) -> list[str]:
    """The records, after the checks whose messages need a line number."""
    records = []
    for number, line in enumerate(text.upper().split("\n"), 1):
        record = line.strip()
        if not record or record.startswith(_COMMENT):
            continue
        if not _RECORD[kind].fullmatch(record) or not _adds_up(record, kind):
            raise InputError(
                f"{source}: line {number}: is not a whole {kind} record with a right checksum. "
                "The file is cut off or damaged: build or copy it again."
            )
        records.append(record)
    if kind == _INTEL_HEX and (not records or records[-1][7:9] != "01"):
        raise InputError(f"{source}: is cut off before its end record. Build or copy it again.")
    if kind == _S_RECORD and records and records[-1][1] not in "56789":
        warn(f"{source} has no count or end record, so it may be cut off.")
    return records


def _adds_up(record: str, kind: str) -> bool:
    if kind == _TI_TXT:
        return True
    octets = bytes.fromhex(record[1:] if kind == _INTEL_HEX else record[2:])
    uncounted, total = (5, 0) if kind == _INTEL_HEX else (1, 0xFF)
    return len(octets) == octets[0] + uncounted and sum(octets) & 0xFF == total
