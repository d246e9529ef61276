"""k7 connectivity traces: a line of JSON, then a CSV row for each link, channel and time."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from scenarios.errors import InputError, warn
from scenarios.layouts.graphs import pair_keys
from scenarios.layouts.link_trace import ANY_CHANNEL, LinkTrace
from scenarios.layouts.listed_links import means
from scenarios.layouts.raw_layout import Graph, Links, Nodes, RawLayout
from scenarios.readers.delimited import parse_table
from scenarios.readers.geojson import parse_json
from scenarios.readers.tables.raw_layout import links_of
from scenarios.readers.tables.table import Table
from scenarios.readers.tables.times import REPLAY_HINT, rows_of, timed, with_time_roles
from scenarios.settings.layout import LayoutSettings
from scenarios.text.decoding import read_noted
from scenarios.text.phrases import counted
from simulator.kernel.clock import MILLISECOND, SECOND

_SMARTMESH = "SOL_TYPE_DUST_NOTIF_HRNEIGHBORS"
_USUAL_BURST_NS = 10 * SECOND  # Mercator's 100 frames, 100 ms apart


def read(path: Path, settings: LayoutSettings) -> RawLayout:
    notes: list[str] = []
    first_line, _, rest = read_noted(path, settings.encoding, notes).lstrip().partition("\n")
    if not isinstance(header := next(parse_json(first_line, path.name), None), dict):
        raise InputError(f"{path.name}: line 1: a k7 trace starts with a JSON header. Restore it.")
    table = _rows_of_links(parse_table("\n" + rest, path.name, "links", settings, notes), notes)
    table = with_time_roles(table, settings)
    listed = links_of(table, notes)
    trace, has_times = _trace(listed, table, settings)
    if not len(trace.ends):
        raise InputError(f"{path.name}: no row has a pdr. Check that it was saved whole.")
    notes.append(
        f"Loss and RSSI are means over {counted(len(table.rows), 'measurement')}"
        + (", for placing the stations." if settings.replay else f" ({REPLAY_HINT}).")
    )
    if header.get("type") == _SMARTMESH:
        notes.append("A SmartMesh row counts acknowledged frames, so it holds both ways.")
        # A frame and its acknowledgement then arrive as often as was measured.
        trace = replace(trace, loss=1 - np.sqrt(1 - trace.loss)).with_return_ways()
    else:
        notes.append("A direction that was never heard loses every frame.")
        if has_times:
            trace = _with_silent_bursts(trace, _burst_ns(header), notes)
    links = _averaged(trace, listed.rssi_dbm is not None, notes)
    if settings.replay and has_times:
        links = replace(links, trace=trace)
    return Graph(Nodes(trace.names, None), links, tuple(notes))


def _rows_of_links(table: Table, notes: list[str]) -> Table:
    """A row without both ends sums up many links."""
    if not table.has("from", "to", "pdr"):
        raise InputError(f"{table.source}: line 2: a k7 trace needs src, dst and pdr. Add them.")
    ends = zip(table.cells("from"), table.cells("to"), strict=True)
    named = [row for row, pair in enumerate(ends) if all(pair)]
    if not named:
        raise InputError(f"{table.source}: no row names both src and dst. Export a trace by link.")
    if unnamed := len(table.rows) - len(named):
        notes.append(f"Passed over {counted(unnamed, 'row')} without a src or dst.")
    return table.only(named)


def _trace(listed: Links, table: Table, settings: LayoutSettings) -> tuple[LinkTrace, bool]:
    """Its rows, and whether they have times. Means can be taken without."""
    if table.has("time"):
        try:
            return timed(rows_of(listed, table), table), True
        except InputError as error:
            if settings.replay:
                raise
            warn(f"{error} Until then, bursts that were wholly lost are not counted.")
    return rows_of(listed, replace(table, roles={})), False


def _burst_ns(header: dict[str, Any]) -> int:
    frames, gap_ms = header.get("tx_length"), header.get("interframe_duration")
    if isinstance(frames, int) and isinstance(gap_ms, int) and frames > 0 < gap_ms:
        return frames * gap_ms * MILLISECOND
    return _USUAL_BURST_NS


def _with_silent_bursts(trace: LinkTrace, burst_ns: int, notes: list[str]) -> LinkTrace:
    """Mercator writes no row for a burst that a node wholly lost, but other nodes' rows show it.

    Each row has the time of the first frame heard, so those of one burst may differ by its length.
    """
    is_lost = trace.loss >= 1
    if (is_lost & (trace.channels != ANY_CHANNEL)).any():
        return trace  # this one lists its losses
    order = np.flatnonzero(~is_lost)
    order = order[np.argsort(trace.times_ns[order], kind="stable")]
    columns = order, *trace.ends[order].T, trace.channels[order], trace.times_ns[order]
    hearers: dict[int, set[int]] = defaultdict(set)
    bursts: list[tuple[int, int, set[int]]] = []  # its first row, its sender, and who heard it
    latest: dict[tuple[int, int], tuple[int, set[int]]] = {}  # by sender and channel
    for row, sender, receiver, channel, at_ns in zip(*(c.tolist() for c in columns), strict=True):
        ends_ns, heard = latest.get((sender, channel), (-1, set()))
        if at_ns > ends_ns or receiver in heard:
            heard = set()
            latest[sender, channel] = at_ns + burst_ns, heard
            bursts.append((row, sender, heard))
        heard.add(receiver)
        hearers[sender].add(receiver)
    silent = [(row, node) for row, sender, heard in bursts for node in hearers[sender] - heard]
    if not silent:
        return trace
    notes.append(f"Counted {counted(len(silent), 'burst')} that a node missed wholly as lost.")
    rows, receivers = np.array(silent).T
    count = len(trace.ends)
    whole = trace.only(np.append(np.arange(count), rows))
    whole.ends[count:, 1], whole.loss[count:], whole.rssi_dbm[count:] = receivers, 1.0, np.nan
    return whole


def _averaged(trace: LinkTrace, has_rssi: bool, notes: list[str]) -> Links:
    """One link for each direction that was measured, between nodes of which one heard the other."""
    pairs = pair_keys(trace.ends)
    is_heard = np.isin(pairs, pairs[~(trace.loss >= 1)])
    if not is_heard.any():
        raise InputError(f"{trace.source}: no node ever heard another. Check its column pdr.")
    if unheard := len(np.unique(pairs[~is_heard])):
        notes.append(f"Passed over {counted(unheard, 'pair')} that never heard each other.")
    trace = trace.only(is_heard)
    _, first_rows, link = np.unique(trace.directions, return_index=True, return_inverse=True)
    count = len(first_rows)
    first, second = ([trace.names[node] for node in side] for side in trace.ends[first_rows].T)
    return Links(
        trace.source,
        trace.lines[first_rows].tolist(),
        first,
        second,
        np.full(count, np.nan),
        loss=means(2 * link, trace.loss, 2 * count),
        rssi_dbm=means(2 * link, trace.rssi_dbm, 2 * count) if has_rssi else None,
        directed=True,
    )
