"""A table of links with the quality that a radio reports (LQI), in place of a measured loss."""

from dataclasses import replace

import numpy as np

from scenarios.layouts import link_quality
from scenarios.layouts.live import is_no_address
from scenarios.layouts.raw_layout import Links
from scenarios.readers.tables.table import Table
from scenarios.settings.layout import LayoutSettings
from scenarios.text.phrases import counted


def without_empty_addresses(table: Table, notes: list[str]) -> Table:
    if not table.has("lqi", "from", "to"):
        return table
    ends = zip(table.cells("from"), table.cells("to"), strict=True)
    kept = [row for row, pair in enumerate(ends) if not any(map(is_no_address, pair))]
    if empty := len(table.rows) - len(kept):
        notes.append(f"Passed over {counted(empty, 'row')} with an address of all 0 or all f.")
    return table.only(kept)


def with_lqi(links: Links, table: Table, settings: LayoutSettings, notes: list[str]) -> Links:
    if not table.has("lqi") or not table.rows:
        return links
    is_chosen = bool(settings.columns.lqi or settings.lqi_loss)
    if links.loss is not None or (links.rssi_dbm is not None and not is_chosen):
        notes.append("The LQI is not used, since the table has a loss, delivery ratio or RSSI.")
        return links
    lqi, unit = table.numbers("lqi", may_be_empty=True)
    lqi *= 2.55 if unit == "%" else 1
    if (wrong := (lqi < 0) | (lqi > 255)).any():
        cell = table.cells("lqi")[row := int(wrong.argmax())]
        cure = 'Correct it, or set layout.columns.lqi = ""'
        raise table.fault(row, "lqi", f'"{cell}" is not an LQI from 0 to 255. {cure}')
    if ((lqi > 0) & (lqi < 1)).any() and not (lqi > 1).any():
        cure = "If they are the shares delivered, name the column in layout.columns.pdr"
        raise table.fault(int(np.nanargmax(lqi)), "lqi", f"all values lie from 0 to 1. {cure}")
    assumed: list[str] = []
    usual = link_quality.ZIGBEE_LOSS if (lqi > 3).any() else link_quality.THREAD_LOSS
    loss = link_quality.loss_by_quality(lqi, usual, settings, assumed)
    both = link_quality.loss_each_way(links.first, links.second, loss, settings, assumed)
    if settings.replay:  # each row is then a measurement of its own
        both = np.column_stack([np.where(np.isnan(loss), both[:, 0], loss), loss * np.nan])
    return replace(links, loss=both, assumed=tuple(assumed))
