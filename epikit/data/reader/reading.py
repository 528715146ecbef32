"""The reader's public functions, which take a file through the steps in order."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from epikit.data.reader import repairs, words
from epikit.data.reader.columns import column_options, sort_columns
from epikit.data.reader.kinds import is_cumulative
from epikit.data.reader.periods import find_calendar
from epikit.data.reader.records import Records, to_records
from epikit.data.reader.regions import every_region, one_region, region_names
from epikit.data.reader.request import ALL, Ambiguous, Request
from epikit.data.reader.sheet import Sheet, find_table
from epikit.data.reader.source import Source, load
from epikit.data.reader.times import times_down
from epikit.display import counted, day
from epikit.errors import warn


def read_cases(
    path: Source,
    column: str | None = None,
    region: str | None = None,
    cumulative: bool | None = None,
    dayfirst: bool | None = None,
    *,
    sheet: str | None = None,
    date: str | None = None,
    weeks: str | None = None,
    thousands: str | None = None,
    repeats: str | None = None,
    where: Mapping[str, str] | None = None,
    by: str | None = None,
) -> pd.Series:
    """Read new cases, by day or by week, from a CSV, TSV or xlsx file.

    Start with the path alone. Where the file leaves something open, the error says which
    argument to add.

    Parameters
    ----------
    path
        A path, an open file, or the file's bytes.
    column
        The header of the counts.
    region
        One region. By default, the Total row, or else the sum of the regions.
    cumulative
        Whether the counts are running totals.
    dayfirst
        Whether 01/02/2020 is 1 February.
    sheet, date, by
        The sheet of a workbook, the header of the dates, and the header of the regions.
    weeks
        'sunday' for epidemiological weeks, or 'iso'.
    thousands
        The mark that groups thousands: '.' or ','.
    repeats
        For several counts with the same date and region: 'add' them or keep the 'last'.
    where
        Only the rows with these labels, such as {'disease': 'dengue'}.

    Returns
    -------
    Series
        Its `attrs` hold the `column` used, `notes` on all that was decided and repaired, and
        the `cautions` among them, which are also raised as warnings.
    """
    request = Request(
        column, region, cumulative, dayfirst, sheet, date, weeks, thousands, repeats, where, by
    )
    records = to_records(_table(path, request), request, regional=region is not None)
    cases = _new_cases(records, one_region(records, request), request).iloc[:, 0]
    cases.attrs = _remarks(records, request)
    warn(request.cautions)
    return cases


def read_regions(
    path: Source,
    column: str | None = None,
    cumulative: bool | None = None,
    dayfirst: bool | None = None,
    *,
    sheet: str | None = None,
    date: str | None = None,
    weeks: str | None = None,
    thousands: str | None = None,
    repeats: str | None = None,
    where: Mapping[str, str] | None = None,
    by: str | None = None,
) -> pd.DataFrame:
    """Read new cases into a table with a column a region. A total is not among the columns.

    The arguments and the result's `attrs` are those of `read_cases`.
    """
    request = Request(
        column, None, cumulative, dayfirst, sheet, date, weeks, thousands, repeats, where, by
    )
    records = to_records(_table(path, request), request, regional=True)
    table = _new_cases(records, every_region(records, request), request)
    table.attrs = _remarks(records, request)
    warn(request.cautions)
    return table


def choices(source: Source, **arguments: Any) -> dict[str, list[str]]:
    """What `column` and `region` could be, given the other arguments of `read_cases` so far.

    A list is empty where there is no choice, or where another question must be answered first.
    """
    asked = Request(**arguments)
    # These answers change no name, so any will do.
    request = replace(asked, weeks=asked.weeks or "sunday", thousands=asked.thousands or ",")
    columns: list[str] = []
    regions: list[str] = []
    with suppress(Ambiguous):
        sheet = _table(source, request)
        if not sheet.across:
            times = times_down(sheet, request)
            dated = sheet.only(np.isfinite(times.days))
            columns = column_options(dated, times.columns, sort_columns(dated, times.columns)[0])
        labels = to_records(sheet, request, regional=False).labels
        if not labels.columns.empty:
            regions = list(region_names(labels, request).unique())
    found = {"column": columns, "region": regions}
    return {name: options if len(options) > 1 else [] for name, options in found.items()}


def _table(source: Source, request: Request) -> Sheet:
    return find_table(*load(source, request), request)


def _new_cases(records: Records, groups: pd.Series, request: Request) -> pd.DataFrame:
    """New cases with a column a group. `groups` names the group of each series to read."""
    chosen = records.entries[records.entries["series"].isin(groups.index)]
    repairs.check_counts(records, chosen, request)
    calendar = find_calendar(records, chosen, request)
    counts = repairs.reported(records, chosen, calendar, request)
    name = groups.iloc[0] if groups.nunique() == 1 else ALL
    if words.says(f"{records.column} {name}", words.ACTIVE):
        request.caution("Active cases are neither new nor cumulative. Choose other counts.")
    repair = (
        repairs.difference if is_cumulative(records, chosen, name, request) else repairs.fill_new
    )
    new = repair(counts, calendar.unit, request)
    table = new.T.groupby(groups[new.columns].to_numpy(), sort=False).sum().T
    table = repairs.without_negatives(table, request)
    request.note(
        f"The result has {counted(table.sum().sum(), 'case')} in "
        f"{counted(len(table), calendar.unit)}, "
        f"from {day(table.index[0], year=True)} to {day(table.index[-1], year=True)}."
    )
    return table


def _remarks(records: Records, request: Request) -> dict[str, Any]:
    return {
        "column": records.column,
        "notes": tuple(request.notes),
        "cautions": tuple(request.cautions),
    }
