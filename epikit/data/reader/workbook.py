"""From an xlsx workbook to the rows of one sheet, as text."""

import datetime
import io
import itertools
import warnings
import zipfile
from typing import Any

from epikit.data.reader.limits import check_size
from epikit.data.reader.request import Ambiguous, Request, find
from epikit.errors import EpikitError


def workbook_rows(content: bytes, request: Request) -> list[tuple[int, list[str]]]:
    """The numbered rows of the sheet that holds the table."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not needed
            check_size(sum(part.file_size for part in archive.infolist()), "bytes when unpacked")
            sheets = _sheets(content, formulas=False)
            name = _choose(sheets, request)
            has_formulas = any(b"</f>" in archive.read(part) for part in archive.namelist())
            written = _sheets(content, formulas=True)[name] if has_formulas else None
            return _rows(sheets[name], written)
    except EpikitError:
        raise
    except Exception as error:  # a damaged archive can fail in any layer of openpyxl
        raise EpikitError(
            "The file is damaged, or is not an xlsx workbook. "
            "Open it in a spreadsheet and save it as xlsx or CSV."
        ) from error


def _sheets(content: bytes, formulas: bool) -> dict[str, Any]:
    import openpyxl  # slow to import, and most files are text

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=not formulas)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs declare a wrong size
    return {sheet.title: sheet for sheet in book.worksheets}


def _choose(sheets: dict[str, Any], request: Request) -> str:
    if request.sheet is not None:
        return find("sheet", request.sheet, sheets)
    tables = [name for name, sheet in sheets.items() if _holds_table(sheet)]
    if len(tables) > 1:
        raise Ambiguous(
            "The workbook has several sheets with tables.",
            "sheet",
            "Which sheet holds the cases?",
            {name: name for name in tables},
        )
    name = (tables or list(sheets))[0]
    if len(sheets) > 1:
        request.note(f"The table is on the sheet {name!r}.")
    return name


def _holds_table(sheet: Any) -> bool:
    cells = (
        _text(value) for row in sheet.iter_rows(max_row=100, values_only=True) for value in row
    )
    return sheet.sheet_state == "visible" and sum(cell[:1].isdigit() for cell in cells) > 2


def _rows(sheet: Any, written: Any) -> list[tuple[int, list[str]]]:
    rows, size = [], 0
    formulas = written.values if written else itertools.repeat(())
    for line, (cells, typed) in enumerate(zip(sheet.iter_rows(), formulas, strict=False), start=1):
        size += len(cells)
        check_size(line, "rows")
        check_size(size, "cells")
        texts = [_text(cell.value) for cell in cells]
        for at, formula in enumerate(typed):
            # A formula that was never calculated must not pass for a blank.
            if formula is not None and cells[at].value is None and cells[at].data_type == "n":
                texts[at] = str(formula)
        while texts and not texts[-1]:
            texts.pop()
        rows.append((line, texts))
    return rows


def _text(value: object) -> str:
    if isinstance(value, datetime.datetime):
        return value.date().isoformat()
    if isinstance(value, float):
        # With an exponent, 1.234 cannot be taken for a thousand and more.
        return str(int(value)) if value.is_integer() else f"{value:.15e}"
    return "" if value is None else str(value)
