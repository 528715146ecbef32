"""Find when each row, or each column, was counted."""

import datetime
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from epikit.data.reader import words
from epikit.data.reader.dates import MONTHS, is_date, resembles_date, to_days, written
from epikit.data.reader.request import Ambiguous, Request, find
from epikit.data.reader.sheet import NUMBERED, Sheet, mostly
from epikit.display import listed
from epikit.errors import EpikitError

_EXCEL_ZERO = datetime.date(1899, 12, 30)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:\.0+)?")
_SERIAL = re.compile(r"([1-6]\d{4})(?:[.,]\d+)?")
_YEAR_WEEK = re.compile(r"(?:19|20)\d\d(?=[-/_ ]\d\d?$|\d\d$)")
_WEEK_YEAR = re.compile(r"(\d\d?)[-/](\d{4})")


@dataclass(frozen=True)
class Times:
    """The day of each text, NaN where it has none. Without `dated`, days are plain numbers."""

    texts: np.ndarray
    days: np.ndarray
    columns: list[str]
    dated: bool
    weekly: bool

    def written(self, day: float) -> str:
        """Write one day for a message."""
        return written(day) if self.dated else f"day {day:.0f}"


def times_across(sheet: Sheet, request: Request) -> Times:
    """Read the dates in the header."""
    texts = np.array([sheet.names[at] for at in sheet.across], object)
    weekly = words.says(sheet.title, words.WEEK) or texts[0][0] in "wWsS"
    times = _read(texts, f"{sheet.title} week" if weekly else sheet.title, [], request)
    read = {at for at, day in zip(sheet.across, times.days, strict=True) if np.isfinite(day)}
    for at, name in enumerate(sheet.names):
        inside = sheet.across[0] <= at <= sheet.across[-1] and (sheet.cells[:, at] != "").any()
        if at not in read and not words.is_total(name) and (inside or resembles_date(name)):
            raise EpikitError(f"The header {name!r} is not a date like the others. Correct it.")
    return times


def times_down(sheet: Sheet, request: Request) -> Times:
    """Read the column of dates, or the columns that make a date together."""
    samples = sheet.samples()
    name = _time_column(sheet, samples, request)
    columns, texts = [name], sheet[name]
    year, month = (_named(samples, kind) for kind in (words.YEAR, words.MONTH))
    if mostly(samples[name], lambda cell: NUMBERED.fullmatch(cell) and len(cell) < 12):
        numbers = np.array([_number(cell) for cell in texts], object)
        small = mostly(samples[name], lambda cell: len(_number(cell)) < 3)
        if small and year and _counts_weeks(name, samples[name]):
            columns, texts = [year, name], _joined(sheet[year], "-W", numbers, texts)
        elif small and year and month:
            columns = [year, month, name]
            texts = _joined(sheet[year], "-", _joined(sheet[month], "-", numbers, texts), texts)
        elif small and month and not _counts_weeks(name, samples[name]):
            raise EpikitError("The dates have a day and a month, but no year. Add a year column.")
    request.note(f"The dates are from {listed(map(repr, columns))}.")
    return _read(texts, " ".join(columns), columns, request)


def _time_column(sheet: Sheet, samples: dict[str, list[str]], request: Request) -> str:
    if request.date is not None:
        return find("column", request.date, sheet.names)
    dated = [
        name
        for name, cells in samples.items()
        if not words.says(name, words.BIRTH)
        and mostly([_spelt_out(cell, name) for cell in cells], is_date)
    ]
    # A constant column is the date of publication; a week's number and its end repeat its start.
    dated = [name for name in dated if len(set(samples[name])) > 1] or dated
    dated = [name for name in dated if not words.says(name, words.END)] or dated
    numbered = [
        name
        for name, cells in samples.items()
        if mostly(cells, NUMBERED.fullmatch) and not words.says(name, words.MEASURES)
    ]
    days = [name for name in numbered if words.says(f"{name} {samples[name][0]}", words.DAY)]
    weeks = [name for name in numbered if _counts_weeks(name, samples[name])]
    calendar = [name for name in dated if not _names_weeks(samples[name], name)]
    found = calendar or dated or days or weeks
    if len(found) > 1:
        raise Ambiguous(
            "The file has several columns of dates.",
            "date",
            "By which date should the cases be counted?",
            {name: name for name in found},
        )
    if not found:
        likely = _named(samples, words.TIME) or sheet.names[0]
        raise EpikitError(
            f"No dates were found: the column {likely!r} starts with {sheet[likely][0][:60]!r}. "
            "Write days with their year, as 2020-03-11, or weeks as 2020-W11; monthly counts "
            "cannot be read. If a column holds day numbers, pass its header as date."
        )
    return found[0]


def _read(texts: np.ndarray, header: str, columns: list[str], request: Request) -> Times:
    codes, distinct = pd.factorize(texts)
    known = not columns or request.date is not None  # to be times, whatever the header says
    spelt = [_spelt_out(text, f"{header} date" if known else header) for text in distinct]
    numbered = [NUMBERED.fullmatch(text) for text in spelt]
    if sum(map(is_date, spelt)) >= sum(map(bool, numbered)):
        days, weekly = to_days(spelt, header, request)
        return Times(texts, days[codes], columns, dated=True, weekly=weekly)
    days = np.array([float(each[2]) if each else np.nan for each in numbered])
    if weekly := _counts_weeks(header, spelt):
        if np.nanmax(np.abs(np.diff(days, append=days[-1])), initial=0) >= 50 > len(days) - 2:
            raise EpikitError("The weeks run into another year. Add a column with the year.")
        days = 7 * (days - 1)
        request.note("The weeks have no year, so they are labelled by days: week 1 is day 0.")
    elif not columns and not words.says(f"{header} {texts[0]}", words.DAY):
        request.caution(
            "The numbered columns were taken as days. If they are weeks, write 'Week 1' and so on."
        )
    return Times(texts, days[codes], columns, dated=False, weekly=weekly)


def _spelt_out(cell: str, header: str) -> str:
    """Rewrite a number that stands for a date under this header: 20200311, 43901 or 202011."""
    if not cell[:1].isdigit():
        return cell
    if compact := _COMPACT.fullmatch(cell):
        return cell if words.says(header, words.CODE) else "-".join(compact.groups())
    if (serial := _SERIAL.fullmatch(cell)) and _may_hold_serials(header):
        return str(_EXCEL_ZERO + datetime.timedelta(int(serial[1])))
    if _YEAR_WEEK.match(cell) and words.says(header, words.WEEK):
        return f"{cell[:4]}-W{cell[4:].lstrip('-/_ ')}"
    if (week := _WEEK_YEAR.fullmatch(cell)) and words.says(header, words.WEEK):
        return f"{week[2]}-W{week[1]}"
    return cell


def _may_hold_serials(header: str) -> bool:
    timed = words.says(header, words.DATE | words.DAY | words.WEEK)
    return timed and not words.says(header, words.MEASURES | words.END)


def _counts_weeks(header: str, cells: list[str]) -> bool:
    return words.says(header, words.WEEK) or bool(re.match(r"(?i)[ws]\D*\d", cells[0]))


def _names_weeks(cells: list[str], header: str) -> bool:
    return mostly(cells, lambda cell: len(re.findall(r"\d+", _spelt_out(cell, header))) == 2) and (
        not words.says(cells[0], frozenset(MONTHS))
    )


def _named(samples: dict[str, list[str]], vocabulary: frozenset[str]) -> str | None:
    plain = (name for name in samples if not words.says(name, words.PERSON | words.MEASURES))
    return next((name for name in plain if words.says(name, vocabulary)), None)


def _number(cell: str) -> str:
    found = NUMBERED.fullmatch(cell)
    return found[2] if found else cell


def _joined(left: np.ndarray, mark: str, right: np.ndarray, own: np.ndarray) -> np.ndarray:
    """Join two parts of a date. A row such as 'Total' keeps its own text."""
    parts = zip(left, right, own, strict=True)
    return np.array(
        [f"{_number(a)}{mark}{b}" if text[-1:].isdigit() else text or a for a, b, text in parts],
        object,
    )
