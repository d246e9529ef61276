"""Excel and OpenDocument workbooks: a sheet of nodes, a sheet of links, or one of each."""

import io
import re
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from scenarios.errors import InputError
from scenarios.layouts.raw_layout import Graph, RawLayout
from scenarios.limits import MAX_LINKS
from scenarios.readers.features import check_layers, is_chosen
from scenarios.readers.tables.mixed import find_tables
from scenarios.readers.tables.raw_layout import raw_layout_of
from scenarios.readers.tables.sheet import ROWS_TO_SEARCH, Sheet, header_index, role_of
from scenarios.settings.layout import LayoutSettings
from scenarios.text.cells import as_text
from scenarios.text.decoding import opened_zip, read_bytes

_OF_LINKS = re.compile(
    r"(?i)edge|link|\barc|branch|airway|roadway|pipe|conduit|connection|kante|zweig|巷道|分支"
)


def read(path: Path, settings: LayoutSettings) -> RawLayout:
    notes: list[str] = []
    path_role = role_of(path, settings)
    sheets = [sheet for sheet in sheets_of(path, settings) if sheet.rows]
    if not sheets:
        raise InputError(f"{path.name}: is empty. Check that it was saved whole.")
    headed = [s for s in sheets if header_index(s.rows, path_role, settings) is not None]
    headed = headed or sheets[:1]
    notes += [f"Passed over {sheet.source}." for sheet in sheets if sheet not in headed]
    tables = [table for sheet in headed for table in find_tables(sheet, path_role, settings, notes)]
    tables = [replace(table, decimal=settings.decimal) for table in tables]
    raw = raw_layout_of(tables, path_role, settings, notes)
    if isinstance(raw, Graph) and raw.links is None and path_role == "both":
        for sheet in sheets:
            if sheet not in headed:
                _refuse_unread_links(sheet, raw.nodes.ids if raw.nodes else None, headed[0])
    return raw


def _refuse_unread_links(sheet: Sheet, ids: Sequence[str] | None, of_nodes: Sheet) -> None:
    """Refuse a sheet that is named for links, or that has two columns of the nodes' ids."""
    top = sheet.rows[:ROWS_TO_SEARCH]
    first = max(range(len(top)), key=lambda row: sum(map(bool, top[row])))
    headings, body, known = top[first], sheet.rows[first + 1 :], set(ids or ())
    ends = [
        heading
        for heading, *cells in zip(headings, *body, strict=True)
        if len(set(cells) - {""}) > 1 and known >= set(cells) - {""}
    ]
    if len(ends) < 2 and not (body and _OF_LINKS.search(sheet.source.rpartition("[")[2])):
        return
    start, end = ends[-2:] if len(ends) > 1 else ("…", "…")
    raise InputError(
        f"{sheet.source}: seems to list links, but its ends are not known among: "
        f"{', '.join(filter(None, headings))[:200]}. Name them, as in layout.columns = "
        f'{{ from = "{start}", to = "{end}" }}. To read bare positions instead, set '
        f'layout.layers = "{of_nodes.source.rpartition("[")[2][:-1]}".'
    )


def sheets_of(path: Path, settings: LayoutSettings) -> list[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook

    data = read_bytes(path)
    if data.startswith(b"PK"):
        with opened_zip(data, path.name) as archive:
            _check_extent(archive, path.name)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        check_layers(path.name, book.sheet_names, settings.layers)
        grids = {
            name: book.get_sheet_by_name(name)
            for name in book.sheet_names
            if is_chosen([name], settings.layers)
        }
    except (CalamineError, OSError) as error:
        raise InputError(
            f"{path.name}: is cut off, locked or not a workbook ({error}). Save it again as xlsx."
        ) from None
    sheets = []
    for name, grid in grids.items():
        top, left = grid.start or (0, 0)  # calamine leaves out the empty rows and columns
        rows = [("",) * left + tuple(map(as_text, row)) for row in grid.to_python()]
        lines = [line for line, row in enumerate(rows, top + 1) if any(row)]
        sheets.append(Sheet(f"{path.name} [{name}]", list(filter(any, rows)), lines))
    return sheets


def _check_extent(archive: zipfile.ZipFile, source: str) -> None:
    """A sheet is loaded as a full rectangle, so one stray cell far out could fill the memory."""
    for name in archive.namelist():
        if name.startswith("xl/worksheets/") and name.endswith(".xml"):
            rows = columns = 0
            for cell in re.finditer(
                rb'c r="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>', archive.read(name)
            ):
                column = sum((letter - 64) * 26**k for k, letter in enumerate(cell[1][::-1]))
                rows, columns = max(rows, int(cell[2])), max(columns, column)
            if rows * columns > MAX_LINKS:
                raise InputError(
                    f"{source}: a sheet spreads over {rows:,} rows and {columns:,} columns. "
                    "Delete the stray cells, or save the table as CSV."
                )
