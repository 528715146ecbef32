"""Files that a page offers for download. A name from the user's file stays text in each."""

import base64
import html
import io
import math
from numbers import Real

import pandas as pd
import xlsxwriter

WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
COLUMN_WIDTH = 16  # characters. In a narrow column Excel shows a date as ####.


def as_csv(table: pd.DataFrame, series: str) -> bytes:
    """The table, with commas between its columns, and the name of its series in the first."""
    # A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first.
    if series.lstrip().startswith(tuple("=+-@")) or series.startswith(("\t", "\r")):
        series = f"'{series}"
    return _named(table, series).to_csv(index=False, float_format="%.10g").encode("utf-8-sig")


def as_workbook(table: pd.DataFrame, series: str) -> bytes:
    """The same for Excel, which opens that CSV as one column wherever its separator is ';'."""
    table, file = _named(table, series), io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet, as_date = book.add_worksheet(), book.add_format({"num_format": "yyyy-mm-dd"})
        sheet.set_column(0, len(table.columns) - 1, COLUMN_WIDTH)
        for row, values in enumerate([table.columns, *table.itertuples(index=False)]):
            for column, value in enumerate(values):
                if pd.isna(value):
                    continue
                if isinstance(value, pd.Timestamp):
                    sheet.write_datetime(row, column, value, as_date)
                elif isinstance(value, Real) and math.isfinite(value):
                    sheet.write(row, column, value)
                else:
                    sheet.write_string(row, column, str(value))
    return file.getvalue()


def link(text: str, name: str, kind: str, content: bytes) -> str:
    """HTML that downloads these bytes, with no server behind it."""
    address = f"data:{kind};base64,{base64.b64encode(content).decode()}"
    return f'<a download="{html.escape(name)}" href="{address}">{text}</a>'


def _named(table: pd.DataFrame, series: str) -> pd.DataFrame:
    table = table.reset_index()
    table.insert(0, "series", series)
    return table
