"""The result folder of one campaign."""

import json
import zipfile
from dataclasses import fields
from pathlib import Path

import numpy as np

from beltsim.campaigns.record import SCHEMA, CampaignRecord, Details, Summary
from beltsim.campaigns.traces import PCAP_FILE, TRACE_FILES
from beltsim.output.documents import read_document, write_document
from beltsim.output.folder import REPORT_FILE, FolderKind
from beltsim.output.geojson import write_geojson
from beltsim.output.tables import write_columns
from scenarios.errors import InputError
from scenarios.layouts import Layout
from scenarios.layouts.drawing import Drawing, Mappable, Track
from scenarios.loading import RESULT_FILE

DETAILS_FILE = "details.npz"
GEOJSON_FILE = "nodes.geojson"
OVERVIEW_FILE = "overview.png"
ANIMATION_FILE = "wave.gif"
FOLDER = FolderKind(
    RESULT_FILE,
    files=(
        *("nodes.csv", "timeline.csv", DETAILS_FILE, OVERVIEW_FILE, REPORT_FILE),
        *(*TRACE_FILES.values(), PCAP_FILE, GEOJSON_FILE, ANIMATION_FILE),
    ),
    refuses=("study.json", "journal.jsonl", "validation.json", "lifetime.json"),
)

_MOST_GEOJSON_NODES = 200_000  # beyond this it outweighs all the other files, and a GIS reads CSV
_TEXT_FIELDS = ("ids", "coordinate_names", "incident_changes")
_ARRAY_FIELDS = tuple(
    field.name for field in fields(Details) if field.name not in (*_TEXT_FIELDS, "layout", "tracks")
)


def unwritten(
    layout: Mappable, trace: bool = False, pcap: bool = False, gif: bool = False
) -> list[str]:
    """The files of `FOLDER` that such a campaign does without."""
    asked = dict.fromkeys(TRACE_FILES.values(), trace) | {PCAP_FILE: pcap, ANIMATION_FILE: gif}
    has_points = isinstance(layout, Layout) and layout.to_scale
    asked[GEOJSON_FILE] = has_points and len(layout.map_positions()) <= _MOST_GEOJSON_NODES
    return [name for name, wanted in asked.items() if not wanted]


def write_campaign(result: CampaignRecord, folder: Path) -> None:
    write_document(folder / RESULT_FILE, result.to_dict())
    nodes = result.node_table()
    write_columns(folder / "nodes.csv", nodes)
    if isinstance(result.details.layout, Layout) and result.nodes <= _MOST_GEOJSON_NODES:
        columns = {key: nodes[key] for key in nodes if key not in result.details.coordinate_names}
        write_geojson(folder / GEOJSON_FILE, result.details.layout, columns)
    write_columns(folder / "timeline.csv", result.timeline_table())
    _write_details(folder / DETAILS_FILE, result.details)
    _write_pictures(result, folder)


def read_campaign(folder: Path) -> CampaignRecord:
    folder = folder.parent if folder.name == RESULT_FILE else folder
    for name in (RESULT_FILE, DETAILS_FILE):
        if not (folder / name).is_file():
            raise InputError(f"{folder}: there is no {name}. Name a folder that `run --out` wrote.")
    summary = read_document(folder / RESULT_FILE, Summary, SCHEMA)
    details = _read_details(folder / DETAILS_FILE)
    if len(details.ids) != summary.nodes:
        raise InputError(f"{folder}: {RESULT_FILE} and {DETAILS_FILE} come from different runs.")
    return CampaignRecord(**vars(summary), details=details)


def _write_pictures(result: CampaignRecord, folder: Path) -> None:
    from beltsim.campaigns.figures.overview import overview_figure  # Matplotlib is slow to import
    from beltsim.campaigns.page import campaign_page

    overview_figure(result).savefig(folder / OVERVIEW_FILE)
    campaign_page(result).write(folder)


def _write_details(path: Path, details: Details) -> None:
    texts = {name: list(getattr(details, name)) for name in _TEXT_FIELDS}
    texts["tracks"] = [vars(track) for track in details.tracks]
    np.savez_compressed(
        path,
        **{name: getattr(details, name) for name in _ARRAY_FIELDS},
        texts=np.frombuffer(json.dumps(texts).encode(), np.uint8),
        **vars(Drawing.of(details.layout)),
    )


def _read_details(path: Path) -> Details:
    try:
        with np.load(path, allow_pickle=False) as saved:
            drawing = Drawing.read(saved)
            arrays = {name: saved[name] for name in _ARRAY_FIELDS if name in saved}
            texts = json.loads(saved["texts"].tobytes())
            tracks = [Track(**track) for track in texts.pop("tracks", ())]
            return Details(layout=drawing, **arrays, **texts, tracks=tracks)
    except (OSError, TypeError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        raise InputError(f"{path}: the file is damaged. Delete it, and run again.") from None
