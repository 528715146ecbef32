"""What a case series is: new cases per period, on regular days or weeks."""

import datetime
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from epikit.display import day
from epikit.errors import EpikitError

Cases: TypeAlias = pd.Series | np.ndarray | Sequence[float]


def as_cases(cases: Cases, what: str = "cases") -> pd.Series:
    """Check a case series, and return a copy in floats. Negative corrections are let through."""
    if isinstance(cases, pd.DataFrame):
        raise EpikitError(
            f"{what} is a whole table, and one series is needed. Choose one of its columns: "
            f"{', '.join(repr(name) for name in cases.columns[:20])}."
        )
    try:
        if not isinstance(cases, pd.Series):
            if np.ndim(cases) != 1:
                raise TypeError
            cases = pd.Series(np.asarray(cases, dtype=float))
        if cases.dtype.kind in "Mm":
            raise TypeError
        values = pd.to_numeric(cases).to_numpy(dtype=float, na_value=np.nan, copy=True)
    except (TypeError, ValueError):
        raise EpikitError(
            f"{what} must be numbers, one for each day or week: a pandas Series, a list or an "
            "array. To load a file, use read_cases."
        ) from None
    if not len(values):
        raise EpikitError(f"{what} is empty. Check the dates that you selected.")
    index = _regular_index(cases.index, what)
    missing = ~np.isfinite(values)
    if missing.any():
        raise EpikitError(
            f"{what} has {missing.sum()} missing or infinite value(s), the first at "
            f"{day(index[missing.argmax()], year=True)}. If nothing was reported then, "
            "use .fillna(0); otherwise select a stretch without gaps."
        )
    return pd.Series(values, index, name=cases.name)


def as_table(table: pd.DataFrame) -> pd.DataFrame:
    """Check a table of case series, one column a region, and return a copy in floats."""
    if not isinstance(table, pd.DataFrame) or table.columns.empty:
        raise EpikitError("A table is needed: a DataFrame with a column of new cases per region.")
    if table.columns.has_duplicates:
        twice = table.columns[table.columns.duplicated()][0]
        raise EpikitError(f"The table has two columns named {twice!r}. Rename or add them.")
    return pd.DataFrame({name: as_cases(table[name], f"Column {name!r}") for name in table})


def period_days(cases: pd.Series | pd.DataFrame) -> int:
    """Days in one period of a checked series: 7 if its labels are a week apart, otherwise 1."""
    if len(cases) < 2:
        return 1
    return 7 if cases.index[1] - cases.index[0] in (7, pd.Timedelta(days=7)) else 1


def period_name(cases: pd.Series | pd.DataFrame) -> str:
    """'day' or 'week'."""
    return "week" if period_days(cases) == 7 else "day"


def labels_at(cases: pd.Series | pd.DataFrame, t: Any) -> pd.Index:
    """The dates (or day numbers) of periods `t`, counted from 0 at the series' first."""
    days = np.atleast_1d(t) * period_days(cases)
    if isinstance(cases.index, pd.DatetimeIndex):
        dates = cases.index[0] + pd.to_timedelta(days, unit="D")
        return dates.as_unit(cases.index.unit).rename(cases.index.name)
    return pd.Index(cases.index[0] + days, name=cases.index.name)


def labels_after(cases: pd.Series | pd.DataFrame, horizon: int) -> pd.Index:
    """The dates (or day numbers) of the `horizon` periods that follow the series."""
    return labels_at(cases, len(cases) + np.arange(horizon))


def check_later(earlier: pd.Series | pd.DataFrame, later: Cases) -> pd.Series:
    """Check the counts that came after a series, and give them their dates."""
    series = as_cases(later, "later")
    labels = labels_after(earlier, len(series))
    dated = all(isinstance(each, pd.DatetimeIndex) for each in (series.index, labels))
    if dated and (series.index != labels).any():
        raise EpikitError(
            f"The later counts must follow on from the data, one each {period_name(earlier)} from "
            f"{day(labels[0], year=True)}. These start on {day(series.index[0], year=True)}."
        )
    return series.set_axis(labels)


def first_case(cases: pd.Series) -> int:
    """The period in which the running total first rises above zero."""
    started = cases.to_numpy().cumsum() > 0
    if not started.any():
        raise EpikitError("The series has no cases: it never rises above zero. Choose other dates.")
    return int(started.argmax())


def _regular_index(index: pd.Index, what: str) -> pd.Index:
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    elif isinstance(index[0], str | datetime.date) and not isinstance(index, pd.DatetimeIndex):
        try:
            index = pd.to_datetime(index, format="ISO8601")
        except (TypeError, ValueError):
            raise EpikitError(
                f"{what} is labelled with text such as {index[0]!r}, where dates are needed. "
                "Use read_cases on the file, or pd.to_datetime on the index."
            ) from None
    if isinstance(index, pd.DatetimeIndex):
        index = index.tz_localize(None).normalize()
        steps = np.diff(index.to_numpy()) / np.timedelta64(1, "D")
    elif pd.api.types.is_numeric_dtype(index):
        steps = np.diff(index.to_numpy(dtype=float))
    else:
        raise EpikitError(f"{what} must be indexed by dates or by day numbers.")
    irregular = steps != (7 if len(steps) and np.median(steps) == 7 else 1)
    if irregular.any():
        at = int(irregular.argmax())
        raise EpikitError(
            f"{what} has irregular dates: {day(index[at], year=True)} is followed by "
            f"{day(index[at + 1], year=True)}. One value for every day, or every week, is needed, "
            "oldest first. Use .sort_index(), or .asfreq('D', fill_value=0) if the absent days "
            "had no cases; read_cases does both for a file."
        )
    return index
