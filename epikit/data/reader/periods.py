"""Lay the file's days on a regular calendar of days or weeks."""

import datetime
from dataclasses import dataclass

import numpy as np
import pandas as pd

from epikit.data.reader.limits import GAP_YEARS, SPAN_YEARS
from epikit.data.reader.records import Records
from epikit.data.reader.request import ROWS, Request
from epikit.display import counted
from epikit.errors import EpikitError

# The years that every version of pandas can hold.
_EARLIEST, _LATEST = (datetime.date(year, 1, 1).toordinal() for year in (1700, 2200))


@dataclass(frozen=True)
class Calendar:
    """Periods of `step` days, from the day `start`."""

    start: int
    step: int
    dated: bool

    @property
    def unit(self) -> str:
        """'day' or 'week'."""
        return "week" if self.step == 7 else "day"

    def periods(self, days: pd.Series) -> np.ndarray:
        """The nearest period to each day."""
        return np.rint((days.to_numpy() - self.start) / self.step).astype(int)

    def index(self, length: int) -> pd.Index:
        """The labels of the first periods."""
        if not self.dated:
            return pd.Index(self.start + self.step * np.arange(length), name="day")
        first = datetime.date.fromordinal(self.start)
        return pd.date_range(first, periods=length, freq=f"{self.step}D", name="date")


def find_calendar(records: Records, chosen: pd.DataFrame, request: Request) -> Calendar:
    """The calendar that starts with the chosen entries. A sparse region takes the file's step."""
    days = np.unique(chosen["day"])
    _check_span(records, chosen, days, request)
    steps = np.diff(days if len(days) >= 10 else np.unique(records.entries["day"]))
    listing = records.column == ROWS
    if not records.times.weekly and len(steps) > 1 and steps.min() >= (28 if listing else 10):
        raise EpikitError(
            f"The dates are at least {steps.min()} days apart, and daily or weekly counts are "
            "needed. If the file has those, check dayfirst, and write the years with four digits."
        )
    weekly = records.times.weekly or (len(steps) > (2 if listing else 0) and not (steps % 7).any())
    if weekly or listing or len(steps) < 4 or (steps == 7).mean() < 0.5 or steps.min() < 4:
        return Calendar(int(days[0]), 7 if weekly else 1, records.times.dated)
    # Weekly reports, of which a few came early or late.
    shifts = (np.bincount(days % 7).argmax() - days + 3) % 7 - 3
    request.caution(
        f"The counts are weekly, and {counted((shifts != 0).sum(), 'date')} on another day of the "
        "week went to the nearest week."
    )
    return Calendar(int(days[0] + shifts[0]), 7, records.times.dated)


def _check_span(records: Records, chosen: pd.DataFrame, days: np.ndarray, request: Request) -> None:
    def where(day: int) -> str:
        return f"{records.times.written(day)} (line {chosen['line'][chosen['day'] == day].iloc[0]})"

    for day in days[[0, -1]]:
        if records.times.dated and not _EARLIEST <= day < _LATEST:
            raise EpikitError(f"The date {where(day)} cannot be right. Correct its year.")
    span = days[-1] - days[0]
    if span > 366 * SPAN_YEARS:
        raise EpikitError(
            f"The dates run from {where(days[0])} to {where(days[-1])}, which is more than "
            f"{SPAN_YEARS} years. Check for a mistyped year."
        )
    if span:
        at = int(np.diff(days).argmax())
        gap = days[at + 1] - days[at]
        between = f"There is no date between {where(days[at])} and {where(days[at + 1])}"
        if gap > 366 * GAP_YEARS:
            raise EpikitError(f"{between}, more than {GAP_YEARS} years. Check for a mistyped year.")
        if gap > max(60, span / 3):
            request.caution(f"{between}. Check for a mistyped date.")
