"""From the text of calendar dates and weeks to days, counted as `date.toordinal` does."""

import datetime
import re
from collections.abc import Sequence

import numpy as np
from epiweeks import Week

from epikit.data.reader import words
from epikit.data.reader.request import Ambiguous, Request

_MONTH_NAMES = (
    "january enero janeiro",
    "february febrero fevereiro",
    "march marzo marco",
    "april abril",
    "may mayo maio",
    "june junio junho",
    "july julio julho",
    "august agosto",
    "september septiembre setiembre setembro",
    "october octubre outubro",
    "november noviembre novembro",
    "december diciembre dezembro",
)
MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for length in (3, 4, None)
}
_CLOCK = re.compile(
    r"(t|,? )\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]\.? ?m\.?)? ?(z|utc|gmt)?([+-]\d\d(:?\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^[a-z-]{3,13}[.,]* (?=\d\d?\D+\w+\D+\d|[a-z]{3})")
_FILLER = re.compile(r"\b(de|del|of)\b|(?<=\d)(st|nd|rd|th|o)\b")
_PARTS = re.compile(r"(\d{1,4}|[a-z]+)[-/., ]*?(\d\d?|[a-z]+)[-/., ]*?(\d{1,4})\.?")
_WEEK = r"(?:w|wk|week|ew|s|se|sem|semana)\.? ?"
_YEAR_WEEK = re.compile(rf"(?P<year>\d{{4}})[-/_ ]*{_WEEK}(?P<week>\d\d?)")
_WEEK_YEAR = re.compile(rf"{_WEEK}(?P<week>\d\d?)(?:[-/_, ]+| de | of )(?P<year>\d{{4}})")


def is_date(cell: str) -> bool:
    """Whether a cell is written as a date or as a week of some year."""
    return bool(_parts(cell) or _week(cell))


def resembles_date(cell: str) -> bool:
    """Whether a cell that could not be read was probably meant as a date."""
    digits, letters = sum(map(str.isdigit, cell)), sum(map(str.isalpha, cell))
    return digits > letters or (digits > 0 and words.says(cell, frozenset(MONTHS)) and letters < 12)


def to_days(texts: Sequence[str], header: str, request: Request) -> tuple[np.ndarray, bool]:
    """The day of each text (NaN if it has none), and whether the texts name weeks."""
    weeks = [_week(text) for text in texts]
    if sum(week is not None for week in weeks) > len(texts) / 2 or not any(map(_parts, texts)):
        return _week_starts(texts, weeks, header, request), True
    return _calendar_days(texts, request), False


def _parts(cell: str) -> list[str] | None:
    """The three parts of a date, in the order written."""
    if not 5 < len(cell) < 60:
        return None
    text = _CLOCK.sub("", words.fold(cell).removeprefix("'").rstrip("*"))
    text = _FILLER.sub(" ", _WEEKDAY.sub("", text)).strip()
    parts = re.findall(r"\d+|[a-z]+", text)
    if len(parts) != 3 or not _PARTS.fullmatch(text) or re.fullmatch(r"[^a-z]*,[^a-z]*", text):
        return None
    if any(part.isalpha() and part not in MONTHS for part in parts):
        return None
    return parts if len(parts[0]) == 4 or len(parts[2]) in (2, 4) else None


def _day(parts: list[str] | None, dayfirst: bool) -> float:
    if parts is None:
        return np.nan
    if len(parts[0]) == 4 and parts[0].isdigit():
        year, month, day = parts
    elif parts[1].isalpha() or (dayfirst and parts[0].isdigit()):
        day, month, year = parts
    else:
        month, day, year = parts
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
    try:
        return datetime.date(
            century + int(year), int(MONTHS.get(month, month)), int(day)
        ).toordinal()
    except ValueError:
        return np.nan


def _calendar_days(texts: Sequence[str], request: Request) -> np.ndarray:
    parts = [_parts(text) for text in texts]
    days = {first: np.array([_day(each, first) for each in parts]) for first in (True, False)}
    if request.dayfirst is not None:
        return days[bool(request.dayfirst)]
    if np.array_equal(days[True], days[False], equal_nan=True):
        return days[True]
    valid = {first: np.isfinite(days[first]).sum() for first in days}
    regular = {first: _coverage(days[first]) >= 0.5 for first in days}
    # One impossible date may be a slip, so it does not outweigh a regular calendar.
    if regular[True] != regular[False] and valid[regular[True]] >= max(valid.values()) - 1 > 0:
        dayfirst = regular[True]
    elif valid[True] != valid[False]:
        dayfirst = bool(valid[True] > valid[False])
    else:
        at = int(np.nanargmax(np.abs(days[True] - days[False])))
        raise Ambiguous(
            "The dates can be read with the day first or with the month first.",
            "dayfirst",
            f"Which date is {texts[at]}?",
            {written(days[first][at]): first for first in days},
        )
    order = "day" if dayfirst else "month"
    other = days[not dayfirst]
    if np.isfinite(other).all() and all(written(day).startswith("1 ") for day in other):
        request.caution(
            f"The dates were read with the {order} first, as days of January. If they are the "
            "first of each month, the counts are monthly and cannot be analysed here."
        )
    else:
        request.note(f"The dates were read with the {order} first.")
    return days[dayfirst]


def _coverage(days: np.ndarray) -> float:
    """The share of the days, or weeks, from the first to the last that are present."""
    steps = np.diff(np.unique(days[np.isfinite(days)]))
    if not len(steps):
        return 0.0
    return len(steps) * (1 if (steps % 7).any() else 7) / steps.sum()


def _week(cell: str) -> tuple[int, int] | None:
    text = words.fold(cell)
    found = _YEAR_WEEK.fullmatch(text) or _WEEK_YEAR.fullmatch(text)
    return (int(found["year"]), int(found["week"])) if found else None


def _week_start(week: tuple[int, int] | None, system: str) -> float:
    try:
        return Week(*week, system).startdate().toordinal() if week else np.nan
    except (ValueError, OverflowError):
        return np.nan


def _week_starts(
    texts: Sequence[str], weeks: list[tuple[int, int] | None], header: str, request: Request
) -> np.ndarray:
    days = {
        name: np.array([_week_start(week, system) for week in weeks])
        for name, system in (("sunday", "cdc"), ("iso", "iso"))
    }
    if not any(np.isfinite(each).any() for each in days.values()):
        return days["iso"]
    # The systems put a 53rd week in different years. Failing that, the header may name one.
    named = {
        "iso": words.says(header, words.ISO_WEEKS),
        "sunday": words.says(header, words.SUNDAY_WEEKS) and "iso" not in words.words(header),
    }
    fit = {
        name: (np.isfinite(each).sum(), named[name], _coverage(each) == 1)
        for name, each in days.items()
    }
    if request.weeks is None and fit["sunday"] == fit["iso"]:
        at = int(np.nanargmin(days["iso"]))
        raise Ambiguous(
            "The weeks may be epidemiological weeks or ISO weeks.",
            "weeks",
            f"On which day does the week {texts[at]} start?",
            {
                f"Sunday {written(days['sunday'][at])}, as in the Americas": "sunday",
                f"Monday {written(days['iso'][at])}, as in Europe": "iso",
            },
        )
    system = request.weeks or max(fit, key=lambda name: fit[name])
    start = "Sunday (epidemiological weeks)" if system == "sunday" else "Monday (ISO weeks)"
    request.note(f"Each week is dated by its first day, a {start}.")
    return days[system]


def written(day: float) -> str:
    """Write a day as '3 March 2020'."""
    date = datetime.date.fromordinal(int(day))
    return f"{date.day} {_MONTH_NAMES[date.month - 1].split()[0].title()} {date.year}"
