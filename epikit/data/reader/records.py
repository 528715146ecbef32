"""Bring every layout to one form: a list of counts, each with its day and its series."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from epikit.data.reader import words
from epikit.data.reader.columns import choose_column, region_columns, sort_columns
from epikit.data.reader.dates import resembles_date
from epikit.data.reader.labels import label_rows, rows_where
from epikit.data.reader.numerals import is_number, to_numbers
from epikit.data.reader.request import ALL, ROWS, Request
from epikit.data.reader.sheet import Sheet
from epikit.data.reader.times import Times, times_across, times_down
from epikit.display import counted, listed
from epikit.errors import EpikitError

HEADERS = "region (from the header)"


@dataclass(frozen=True)
class Records:
    """`labels` has a row a series. `entries` has a row a count: series, day, value, text, line."""

    labels: pd.DataFrame
    entries: pd.DataFrame
    times: Times
    column: str | None
    title: str


def to_records(sheet: Sheet, request: Request, regional: bool) -> Records:
    """Read the table. With `regional`, the caller needs it parted by region."""
    sheet = sheet.only(rows_where(sheet, request))
    return _dates_across(sheet, request) if sheet.across else _dates_down(sheet, request, regional)


def _dates_across(sheet: Sheet, request: Request) -> Records:
    if request.column is not None:
        raise EpikitError(
            f"The columns of this file are dates, so column={request.column!r} has no meaning. "
            "Choose a row with region."
        )
    times = times_across(sheet, request)
    request.note("The file has a column for each date.")
    sheet = sheet.only(np.array([any(map(is_number, row)) for row in sheet.cells[:, sheet.across]]))
    _, names = sort_columns(sheet, [])
    series, labels = label_rows(sheet, names, np.zeros(len(sheet.lines)), False, request)
    texts = sheet.cells[:, sheet.across]
    entries = _entries(sheet, series[:, None], times.days, texts, request)
    return Records(labels, entries, times, None, sheet.title)


def _dates_down(sheet: Sheet, request: Request, regional: bool) -> Records:
    times = times_down(sheet, request)
    dated = sheet.only(np.isfinite(times.days))
    if not len(dated.lines):
        raise _unreadable(sheet, times, 0)
    counts, names = sort_columns(dated, times.columns)
    places = [name for name in names if words.place_rank(name) is not None]
    labelled = request.by or places or (names and pd.Series(times.days).dropna().duplicated().any())
    if counts and (request.column == ALL or (regional and not labelled)):
        regions = region_columns(counts, request)
        chosen, column = list(regions), ALL if request.column is None else str(request.column)
        request.note(f"The counts are from a column for each region: {listed(map(repr, chosen))}.")
        if unread := sorted(set(sheet.names) - {*chosen, *times.columns, *names}):
            request.note(f"Not taken for regions: {listed(map(repr, unread))}.")
    else:
        column = choose_column(dated, times.columns, counts, names, request)
        regions, chosen = {}, [] if column == ROWS else [column]
        request.note(
            f"The counts are from the column {column!r}." if chosen else "Each row is one case."
        )
    if column in times.columns:
        raise EpikitError(f"The column {column!r} holds the dates. Pass the column of counts.")
    _check_undated(sheet, times, chosen, request)
    days = times.days[np.isfinite(times.days)]
    names = [name for name in names if name not in chosen]
    series, labels = label_rows(dated, names, days, column == ROWS, request)
    texts = np.column_stack([dated[name] for name in chosen] or [np.full(len(days), "1", object)])
    series = series[:, None] * texts.shape[1] + np.arange(texts.shape[1])
    if regions:
        labels = labels.merge(pd.DataFrame({HEADERS: list(regions.values())}), how="cross")
    entries = _entries(dated, series, days[:, None], texts, request)
    return Records(labels, entries, times, column, sheet.title)


def _entries(
    sheet: Sheet, series: np.ndarray, days: np.ndarray, texts: np.ndarray, request: Request
) -> pd.DataFrame:
    parts = {"series": series, "day": days, "line": sheet.lines[:, None]}
    entries = pd.DataFrame(
        {
            name: np.broadcast_to(part, texts.shape).ravel().astype(int)
            for name, part in parts.items()
        }
    )
    entries["text"] = pd.Series(texts.ravel(), dtype=object)
    entries["value"] = to_numbers(texts.ravel(), sheet.separator, request)
    return entries


def _check_undated(sheet: Sheet, times: Times, chosen: list[str], request: Request) -> None:
    """Let totals and remarks go, but never a count without saying so."""
    last = np.flatnonzero(np.isfinite(times.days))[-1]
    places = np.isin(sheet.names, chosen)
    left_out = []
    for at in np.flatnonzero(np.isnan(times.days)).tolist():
        row, text = sheet.cells[at], times.texts[at]
        filled = [cell for cell in row if cell]
        if words.is_total(text or filled[0]) or words.is_total(filled[0]):
            continue
        if chosen and not any(map(is_number, row[places])):
            continue
        if resembles_date(text) or (chosen and at < last):
            raise _unreadable(sheet, times, at)
        if len(filled) > 1 or at < last or chosen:
            left_out.append(str(sheet.lines[at]))
    if left_out:
        request.caution(
            f"Left out for want of a date: {counted(len(left_out), 'row')} "
            f"(line {listed(left_out)})."
        )


def _unreadable(sheet: Sheet, times: Times, at: int) -> EpikitError:
    return EpikitError(
        f"Line {sheet.lines[at]} has {times.texts[at][:60]!r} under {times.columns[-1]!r}, which "
        "is not a date like the others. Correct it, or check dayfirst and weeks if you passed them."
    )
