"""Which files in a folder beltsim wrote. Only those may be replaced or removed."""

import hashlib
import json
import os
import re
import stat
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from fnmatch import fnmatchcase
from pathlib import Path

MANIFEST_FILE = ".beltsim.json"

_SCHEMA = 1
_HEAD_BYTES = 20_000
_LARGEST_MANIFEST_BYTES = 10_000_000
_APPENDED = "runs.csv"  # it grows run by run, so a crash may leave it short

# Version 0.1 wrote no manifest. Its files are known by the marker beside them and by how they
# begin. New files need no entry here.
_DOCUMENT = rb'\{\s*"schema": ?\d+,\s*"(version|name|method|study)":'
_PAGE = rb"(?s)<!doctype html>.*? \xc2\xb7 beltsim</title>"
_PICTURE = rb"(?s)\x89PNG.{,80}Matplotlib"
_ARRAYS = rb"(?s)PK\x03\x04.{26}(coordinates|to_scale)\.npy"
_POINTS = rb'\{"type": "FeatureCollection".*\n\{"type": "Feature", "properties": \{"id": .*"%b": '
_STUDY = {
    "study.json": _DOCUMENT,
    "runs.csv": rb"variant,.*replication,status,|(variant,.*)?\Z",
    "summary.csv": rb"variant,.*runs,complete,incomplete,failed,",
    "differences.csv": rb"first,.*,measure,pairs,left_out,mean,low,high,verdict\n",
    "plan.toml": rb"# (No plan of up to|[\d,]+ stations? with) ",
    "map.npz": _ARRAYS,
    "overview.png": _PICTURE,
    "report.html": _PAGE,
}
_UNLISTED = {
    "result.json": {
        "result.json": _DOCUMENT,
        "nodes.csv": rb"id,.*is_station,station,hops,updated,.*,frames_received\n",
        "nodes.geojson": _POINTS % b"is_station",
        "timeline.csv": rb"time_s,updated,energy_j,.*_j\n",
        "details.npz": _ARRAYS,
        "events.csv": rb"time_s,node,event,kind,sender,bytes,detail\n",
        "frames.pcap": rb"\x4d\x3c\xb2\xa1\x02\0\x04\0{9}\xff\xff\0\0\xc3\0\0\0",
        "wave.gif": rb"GIF89a",
        "overview.png": _PICTURE,
        "report.html": _PAGE,
    },
    "layout.json": {
        "layout.json": _DOCUMENT,
        "nodes.csv": rb"id,.*degree,piece\n",
        "links.csv": rb"from,to,length(,loss,loss_back)?(,rssi,rssi_back)?\n",
        "nodes.geojson": _POINTS % b"degree",
        "layout.png": _PICTURE,
    },
    "placement.json": {
        "placement.json": _DOCUMENT,
        "stations.csv": rb"id,.*nodes,max_(hops|distance_m)\n",
        "stations.geojson": _POINTS % b"max_(hops|distance_m)",
        "territories.csv": rb"id,station,(hops|distance_m)\n",
        "curve.csv": rb"k,radius,lower_bound,mean_distance\n",
        "stations.png": _PICTURE,
        "curve.png": _PICTURE,
    },
    "validation.json": {
        "validation.json": _DOCUMENT,
        "cases.csv": rb"claim,verdict,name,predicted,measured,unit,agrees,limited\n",
        "*-[123].png": _PICTURE,
        "report.html": _PAGE,
    },
    "study.json": _STUDY,
    "journal.jsonl": {name: _STUDY[name] for name in (_APPENDED, "report.html")},
}


@dataclass(frozen=True)
class Entry:
    kind: str  # the marker of the result that the file belongs to
    size: int
    sha256: str

    @classmethod
    def of(cls, path: Path, kind: str) -> "Entry":
        with path.open("rb") as file:
            return cls(kind, path.stat().st_size, hashlib.file_digest(file, "sha256").hexdigest())


class Manifest:
    """A file that someone has changed since beltsim wrote it is theirs."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._listed = _read_entries(folder / MANIFEST_FILE)
        self.entries = self._listed or {}

    def kind_of(self, name: str) -> str | None:
        """The marker of the result that wrote this file. None if it is absent or not ours."""
        path, entry = self._folder / name, self.entries.get(name)
        if not is_plain_file(path):
            return None
        if entry is None:
            return self._recognised(name)
        size = path.stat().st_size
        if size == entry.size and Entry.of(path, entry.kind) == entry:
            return entry.kind
        return self._recognised(name) if name == _APPENDED and size < entry.size else None

    def foreign(self, names: Iterable[str]) -> list[str]:
        """Those of `names` that are taken by someone else's file, link or folder."""
        taken = [name for name in names if os.path.lexists(self._folder / name)]
        strange = [MANIFEST_FILE] if self._listed is None else []
        return strange + [name for name in taken if self.kind_of(name) is None]

    def _recognised(self, name: str) -> str | None:
        for marker, beginnings in _UNLISTED.items():
            if marker not in self.entries and is_document(self._folder / marker):
                for pattern, beginning in beginnings.items():
                    if fnmatchcase(name, pattern) and _begins(self._folder / name, beginning):
                        return "study.json" if marker == "journal.jsonl" else marker
        return None


def write_manifest(path: Path, entries: dict[str, Entry]) -> None:
    files = {name: asdict(entry) for name, entry in sorted(entries.items())}
    path.write_text(json.dumps({"schema": _SCHEMA, "files": files}, indent=2) + "\n", "utf-8")


def is_document(path: Path) -> bool:
    """Whether it begins as the markers and journals of beltsim do."""
    return _begins(path, _DOCUMENT)


def is_plain_file(path: Path) -> bool:
    """beltsim never writes a symbolic link."""
    try:
        return stat.S_ISREG(path.lstat().st_mode)
    except OSError:
        return False


def _begins(path: Path, beginning: bytes) -> bool:
    if not os.path.isfile(path):
        return False
    with path.open("rb") as file:
        return re.match(beginning, file.read(_HEAD_BYTES).replace(b"\r\n", b"\n")) is not None


def _read_entries(path: Path) -> dict[str, Entry] | None:
    """The manifest's entries, or None where something else has its name."""
    if not os.path.lexists(path):
        return {}
    if not is_plain_file(path) or path.stat().st_size > _LARGEST_MANIFEST_BYTES:
        return None
    try:
        files = json.loads(path.read_bytes())["files"]
        return {
            name: Entry(str(each["kind"]), int(each["size"]), str(each["sha256"]))
            for name, each in files.items()
        }
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return None
