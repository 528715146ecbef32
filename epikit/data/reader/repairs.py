"""From reported counts to new cases in every period, with the total preserved."""

import numpy as np
import pandas as pd

from epikit.data.reader.limits import check_size
from epikit.data.reader.periods import Calendar
from epikit.data.reader.records import Records
from epikit.data.reader.request import ROWS, Ambiguous, Request
from epikit.display import counted, day, listed
from epikit.errors import EpikitError


def check_counts(records: Records, chosen: pd.DataFrame, request: Request) -> None:
    """Refuse entries that are not numbers, or that are all blank."""
    column = f" in the column {records.column!r}" if records.column else ""
    wrong = chosen[np.isinf(chosen["value"])]
    if len(wrong):
        raise EpikitError(
            f"Line {wrong['line'].iloc[0]} has {wrong['text'].iloc[0][:60]!r}{column}, which is "
            "not a count written like the others. Correct it, or leave the cell blank."
        )
    if chosen["value"].isna().all():
        raise EpikitError(f"There are only blanks{column}. Choose another column or region.")
    fractions = chosen["value"][chosen["value"] % 1 > 0]
    if len(fractions):
        request.caution(
            f"Some counts are not whole numbers, such as {fractions.iloc[0]:g}. Check that they "
            "are cases, and not rates, averages or thousands that lost their last zeros."
        )


def reported(
    records: Records, chosen: pd.DataFrame, calendar: Calendar, request: Request
) -> pd.DataFrame:
    """The counts with a row a period and a column a series; NaN where nothing was reported."""
    series = pd.unique(chosen["series"])
    filled = chosen.dropna(subset="value")
    if trailing := chosen["day"][chosen["day"] > filled["day"].max()].nunique():
        request.note(f"Left out at the end: {counted(trailing, calendar.unit)} without counts.")
    filled = filled.assign(period=calendar.periods(filled["day"]))
    length = filled["period"].max() + 1
    check_size(length * len(series), "cells")
    repeats = "add" if records.column == ROWS else request.repeats
    again = filled[filled.duplicated(["series", "period"])]
    if len(again) and repeats is None:
        raise Ambiguous(
            f"Line {again['line'].iloc[0]} has a second count for "
            f"{records.times.written(again['day'].iloc[0])}.",
            "repeats",
            "What should be done with several counts for the same date and region?",
            {"add them": "add", "keep the last in the file": "last"},
        )
    if len(again) and records.column != ROWS:
        done = "were added" if repeats == "add" else "gave way to the last"
        request.note(f"Counts for the same date {done} ({counted(len(again), 'repeat')}).")
    values = filled.groupby(["period", "series"])["value"].agg(
        "sum" if repeats == "add" else "last"
    )
    counts = np.full((length, len(series)), 0.0 if records.column == ROWS else np.nan)
    places = pd.Index(series).get_indexer(values.index.get_level_values("series"))
    counts[values.index.get_level_values("period"), places] = values
    return pd.DataFrame(counts, calendar.index(length), series)


def fill_new(counts: pd.DataFrame, unit: str, request: Request) -> pd.DataFrame:
    """Take a period without a report to have had no cases."""
    gaps = counts.isna() & counts.notna().cummax()
    if gaps.any(axis=None):
        request.caution(f"{_gaps(gaps, unit)} No cases were assumed there.")
    elif counts.isna().any(axis=None):
        request.note("Before the first count of a series, no cases were assumed.")
    return counts.fillna(0.0)


def difference(totals: pd.DataFrame, unit: str, request: Request) -> pd.DataFrame:
    """New cases from running totals, spread evenly over the periods without a report."""
    started = totals.notna().cummax()
    # A total that drops to zero and comes back was not reported.
    totals = totals.mask((totals == 0) & (totals.cummax() > 0) & (totals[::-1].cummax()[::-1] > 0))
    gaps = totals.isna() & started
    if gaps.any(axis=None):
        request.caution(
            f"{_gaps(gaps, unit)} The next rise, if any, was spread evenly over each gap."
        )
    line = totals.reset_index(drop=True).interpolate().set_axis(totals.index)
    whole = not (totals % 1 > 0).any(axis=None)
    filled = (line.round() if whole else line).fillna(0.0)
    new = filled - filled.shift(fill_value=0.0)
    first = started & ~started.shift(fill_value=False)
    opening = new[first].sum(axis=1)
    following = new.mask(first, 0.0).sum(axis=1)[::-1].rolling(7, min_periods=1).max()[::-1]
    if (large := opening > np.maximum(20, 2 * following)).any():
        request.caution(
            f"A running total starts at {opening[large].iloc[0]:,.0f} on "
            f"{day(opening[large].index[0], year=True)}. Those cases were counted on that {unit}, "
            "though they probably came earlier: analyse the dates after it."
        )
    return new


def without_negatives(new: pd.DataFrame, request: Request) -> pd.DataFrame:
    """Take each downward revision from the latest cases before it."""
    negative = new < 0
    if not negative.any(axis=None):
        return new
    totals = new.cumsum()
    if (below := totals.iloc[-1] < 0).any():
        raise EpikitError(
            f"The counts of {below.idxmax()!r} add up to less than zero, so they are not cases. "
            "Choose another column."
        )
    # No running total can be above a later one.
    revised = totals[::-1].cummin()[::-1].clip(lower=0)
    dates = [day(label, year=True) for label in new.index[negative.any(axis=1)]]
    request.caution(
        f"Negative counts, or falls in the total, on {listed(dates, most=3)} remove "
        f"{counted(-new[negative].sum().sum(), 'case')}. These were taken from the dates just "
        "before, which keeps the total."
    )
    return revised - revised.shift(fill_value=0.0)


def _gaps(gaps: pd.DataFrame, unit: str) -> str:
    dates = gaps.index[gaps.any(axis=1)]
    some = " in one series or more" if gaps.shape[1] > 1 else ""
    return (
        f"There is no count{some} for {counted(len(dates), unit)}, "
        f"the first being {day(dates[0], year=True)}."
    )
