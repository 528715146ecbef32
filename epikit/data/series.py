"""What a case series is: new cases per period, on regular days, weeks or months."""

import datetime
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from epikit.display import day
from epikit.errors import EpikitError, check_whole
from epikit.language import say

MONTH_DAYS = 365.25 / 12
Cases: TypeAlias = pd.Series | np.ndarray | Sequence[float]
WEEK_NAME = re.compile(
    r"^(?!d[aií]|jour).*(week(?!.?day)|semana|semaine|woche|settimana)|^(epi.?)?(se|sem|ew|wk)(?![a-z])",
    re.IGNORECASE,
)
LONG_NAME = re.compile(r"month|^m[eê]s|mois|^(year|a[nñ]o)s?$|quarter|trimestre", re.IGNORECASE)


def as_cases(cases: Cases, what: str = "cases") -> pd.Series:
    """Check a case series, and return a copy in floats. Negative corrections are let through."""
    series = _numbers_by_label(cases, what)
    steps = _steps(series.index)
    irregular = steps != (7 if len(steps) and np.median(steps) == 7 else 1)
    if _is_monthly(series.index):
        irregular = np.diff(12 * series.index.year + series.index.month) != 1
    if irregular.any():
        at = int(irregular.argmax())
        raise EpikitError(
            "{what} has irregular dates: {one} is followed by {next}.",
            "One value for every day, week or month is needed, oldest first. Use .sort_index(), "
            "or .asfreq('D', fill_value=0) if the absent days had no cases; read_cases does both "
            "for a file.",
            what=what,
            one=day(series.index[at], year=True),
            next=day(series.index[at + 1], year=True),
        )
    missing = ~np.isfinite(series.to_numpy())
    if missing.any():
        raise EpikitError(
            "{what} has {number} missing or infinite value(s), the first at {date}.",
            "If nothing was reported then, use .fillna(0); otherwise select a stretch without "
            "gaps.",
            what=what,
            number=missing.sum(),
            date=day(series.index[missing.argmax()], year=True),
        )
    return series


def as_prevalence(active: Cases, what: str = "active") -> pd.Series:
    """Check counts of people who are ill on a date. Any dates will do, and blanks are left out."""
    series = _numbers_by_label(active, what).dropna()
    if series.empty or np.isinf(series).any() or series.min() < 0:
        raise EpikitError("{what} must count people: finite numbers, zero or more.", what=what)
    if (steps := _steps(series.index)).min(initial=1) < 1:
        raise EpikitError(
            "The dates of {what} must be a day or more apart, oldest first, and {date} is not.",
            "Use .sort_index(), and give times in days.",
            what=what,
            date=day(series.index[steps.argmin() + 1], year=True),
        )
    return series


def on_regular_dates(series: pd.Series) -> pd.Series:
    """Give a prevalence a row for every day, or every week if that will do, with NaN in the gaps.

    A time that falls between two days goes to the nearer.
    """
    since = np.floor(np.append(0, _steps(series.index).cumsum()) + 0.5).astype(int)
    step = 1 if (since % 7).any() else 7
    check_whole("The number of days from the first count to the last", since[-1], 0, 100_000)
    offsets = np.arange(0, since[-1] + 1, step)
    return series.set_axis(since).reindex(offsets).set_axis(_moved(series.index, offsets))


def as_table(table: pd.DataFrame) -> pd.DataFrame:
    """Check a table of case series, one column a region, and return a copy in floats."""
    if not isinstance(table, pd.DataFrame) or table.columns.empty:
        raise EpikitError("A table is needed: a DataFrame with a column of new cases per region.")
    if table.columns.has_duplicates:
        twice = table.columns[table.columns.duplicated()][0]
        raise EpikitError(
            "The table has two columns named {twice!r}.", "Rename or add them.", twice=twice
        )
    return pd.DataFrame(
        {name: as_cases(table[name], say("Column {name!r}", name=name)) for name in table}
    )


def as_periods(t: Any, most: float = np.inf, ndim: float = np.inf) -> np.ndarray:
    """Check a time, or several, in periods since a series' first date."""
    with suppress(ValueError):
        periods = np.asarray(t)
        numbers = periods.dtype.kind in "iuf" and periods.ndim <= ndim
        if numbers and (np.isfinite(periods) & (abs(periods) <= most)).all():
            return periods
    raise EpikitError("t must be numbers: periods since the first date, such as range(72).")


def period_days(cases: pd.Series | pd.DataFrame) -> float:
    """Days in one period of a checked series: 1, 7, or the mean length of a month."""
    if _is_monthly(cases.index):
        return MONTH_DAYS
    return 7 if _label_step(cases.index) == 7 or has_week_numbers(cases.index) else 1


def periods_in(cases: pd.Series | pd.DataFrame, days: float) -> int:
    """The whole number of periods that is nearest to so many days, and at least one."""
    return max(round(days / period_days(cases)), 1)


def has_week_numbers(index: pd.Index) -> bool:
    """Numbers whose name says that they count weeks, or that read as a year and a week: 202114."""
    if not pd.api.types.is_numeric_dtype(index):
        return False
    year, week = divmod(index[-1], 100)  # Up to 12, it could as well be a month.
    return bool(WEEK_NAME.search(str(index.name)) or (1900 <= year <= 2100 and 12 < week <= 53))


def period_name(cases: pd.Series | pd.DataFrame) -> str:
    """'day', 'week' or 'month'."""
    return {1: "day", 7: "week", MONTH_DAYS: "month"}[period_days(cases)]


def labels_at(cases: pd.Series | pd.DataFrame, t: Any) -> pd.Index:
    """The dates (or day numbers) of periods `t`, counted from 0 at the series' first."""
    index, t = cases.index, np.atleast_1d(t)
    if not _is_monthly(index):
        return _moved(index, t * _label_step(index))
    one_month = np.timedelta64(1, "M")
    months = np.datetime64(index[0], "M") + np.floor(t).astype(int) * one_month
    start, end = (each.astype("datetime64[D]").astype(int) for each in (months, months + one_month))
    into = end - start - 1 if index.is_month_end.all() else index[0].day - 1
    first = np.datetime64(index[0], "D").astype(int)
    return _moved(index, start + into + t % 1 * (end - start) - first)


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
            "The later counts must follow on from the data, with no gap, from {due}. These start "
            "on {first}.",
            due=day(labels[0], year=True),
            first=day(series.index[0], year=True),
        )
    return series.set_axis(labels)


def first_case(cases: pd.Series) -> int:
    """The period in which the running total first rises above zero."""
    started = cases.to_numpy().cumsum() > 0
    if not started.any():
        raise EpikitError(
            "The series has no cases: it never rises above zero.", "Choose other dates."
        )
    return int(started.argmax())


def _numbers_by_label(cases: Cases, what: str) -> pd.Series:
    if isinstance(cases, pd.DataFrame) and cases.shape[1] != 1:
        cause = "{what} is a whole table, and one series is needed."
        raise EpikitError(cause, "Choose one of its columns.", cases.columns[:20], what=what)
    try:
        if isinstance(cases, pd.DataFrame):
            cases = cases.iloc[:, 0]
        elif not isinstance(cases, pd.Series):
            if np.ndim(cases) == 0 or np.shape(cases)[1:] not in ((), (1,)):
                raise TypeError
            cases = pd.Series(np.asarray(cases, dtype=float).ravel())
        if cases.dtype.kind in "Mm":
            raise TypeError
        values = pd.to_numeric(cases).to_numpy(dtype=float, na_value=np.nan, copy=True)
    except (TypeError, ValueError):
        raise EpikitError(
            "{what} must be numbers, one for each period: a pandas Series, a list or an array.",
            "To load a file, use read_cases.",
            what=what,
        ) from None
    if not len(values):
        raise EpikitError("{what} is empty.", "Check the dates that you selected.", what=what)
    # A count that arithmetic has left a hair off a whole number must not tip a threshold.
    values = np.where(
        np.isclose(values, values.round(), rtol=1e-10, atol=0), values.round(), values
    )
    return pd.Series(values, _dates_or_numbers(cases.index, what), name=cases.name)


def _dates_or_numbers(index: pd.Index, what: str) -> pd.Index:
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    elif isinstance(index[0], str | datetime.date) and not isinstance(index, pd.DatetimeIndex):
        try:
            index = pd.to_datetime(index, format="ISO8601")
        except (TypeError, ValueError):
            raise EpikitError(
                "{what} is labelled with text such as {text!r}, where dates are needed.",
                "Use read_cases on the file, or pd.to_datetime on the index.",
                what=what,
                text=index[0],
            ) from None
    if index.nlevels == 1 and index.hasnans:
        raise EpikitError(
            "{what} has a count with no date.", "Give it one, or leave it out.", what=what
        )
    if isinstance(index, pd.DatetimeIndex):
        return index.tz_localize(None).normalize()
    if not pd.api.types.is_numeric_dtype(index):
        raise EpikitError("{what} must be indexed by dates or by day numbers.", what=what)
    return index


def _steps(index: pd.Index) -> np.ndarray:
    """From each label to the next: in days for dates."""
    if isinstance(index, pd.DatetimeIndex):
        return np.diff(index.to_numpy()) / np.timedelta64(1, "D")
    return np.diff(index.to_numpy(dtype=float))


def _is_monthly(index: pd.Index) -> bool:
    """Whether the dates are on the same day of each month, or on the last."""
    if not isinstance(index, pd.DatetimeIndex) or len(index) < 2:
        return False
    if not 28 <= (index[1] - index[0]).days <= 31:
        return False
    return bool((index.day == index[0].day).all() or index.is_month_end.all())


def _label_step(index: pd.Index) -> int:
    return 7 if len(index) > 1 and index[1] - index[0] in (7, pd.Timedelta(days=7)) else 1


def _moved(index: pd.Index, offsets: np.ndarray) -> pd.Index:
    """The labels that come so long after the first."""
    if isinstance(index, pd.DatetimeIndex):
        dates = index[0] + pd.to_timedelta(offsets, unit="D")
        return dates.as_unit(index.unit).rename(index.name)
    return pd.Index(index[0] + offsets, name=index.name)
