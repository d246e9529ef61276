"""Excel and OpenDocument workbooks: a sheet of nodes, a sheet of links, or one of each."""

import io
import re
import zipfile
from dataclasses import replace
from pathlib import Path

from scenarios.errors import InputError
from scenarios.layouts.raw_layout import RawLayout
from scenarios.limits import MAX_LINKS
from scenarios.readers.features import check_layers, is_chosen
from scenarios.readers.tables.mixed import find_tables
from scenarios.readers.tables.raw_layout import raw_layout_of
from scenarios.readers.tables.sheet import Sheet, header_index, role_of
from scenarios.settings.layout import LayoutSettings
from scenarios.text.cells import as_text
from scenarios.text.decoding import opened_zip, read_bytes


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
    return raw_layout_of(tables, path_role, settings, notes)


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
