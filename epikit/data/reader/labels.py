"""Sort the rows into series by their labels: region, sex, disease and the like."""

import numpy as np
import pandas as pd

from epikit.data.reader import words
from epikit.data.reader.request import ALL, Request, find
from epikit.data.reader.sheet import Sheet
from epikit.display import listed
from epikit.errors import EpikitError

BLANK = "(blank)"


def rows_where(sheet: Sheet, request: Request) -> np.ndarray:
    """Which rows have the labels that `where` asks for."""
    keep = np.ones(len(sheet.lines), dtype=bool)
    for name, wanted in (request.where or {}).items():
        column = find("column", name, sheet.names)
        if wanted != ALL:
            codes, texts = pd.factorize(sheet[column])
            known = [text or BLANK for text in texts]
            label = find(f"{column!r} called", wanted, known)
            keep &= np.array([words.fold(text) == words.fold(label) for text in known])[codes]
            request.note(f"Only the rows where {column!r} is {label!r} were read.")
    if not keep.any():
        raise EpikitError(f"No row has all of {request.where!r}. Ask for less in where.")
    return keep


def label_rows(
    sheet: Sheet, names: list[str], days: np.ndarray, cases: bool, request: Request
) -> tuple[np.ndarray, pd.DataFrame]:
    """The series of each row, and the labels of each series. With `cases`, a row is a case."""
    keys = [name for name in names if words.place_rank(name) is not None]
    if request.by is not None:
        keys = list(dict.fromkeys([find("column", request.by, sheet.names), *keys]))
    others = [name for name in names if name not in keys]
    if cases:
        _check_confirmed(sheet, others, request)
        # Without a place among the headers, any label that people share may be one.
        shared = [name for name in others if len(set(sheet[name])) < len(days)]
        keys = keys or [name for name in shared if not words.says(name, words.PERSON)][:1]
    elif not keys:
        keys = [name for name in others if sheet.across or len(set(sheet[name])) == 1][:1]
    series = np.zeros(len(days), dtype=int)
    labels = {}
    for name in keys:
        labels[name] = _one_spelling(sheet[name], request)
        series = _parted(series, labels[name])
    # Another column counts as a label only if it parts rows that would share a date.
    for name in [] if cases else sorted(others, key=lambda name: words.says(name, words.CODE)):
        distinct = _parted(series, days).max()
        if (
            distinct < len(days) - 1
            and _parted(_parted(series, sheet[name]), days).max() > distinct
        ):
            labels[name] = _one_spelling(sheet[name], request)
            series = _parted(series, labels[name])
    first = np.unique(series, return_index=True)[1]
    table = {name: column[first] for name, column in labels.items()}
    return series, pd.DataFrame(table, index=range(len(first)), dtype=object)


def _check_confirmed(sheet: Sheet, names: list[str], request: Request) -> None:
    """A list of cases often holds the suspected and the discarded too."""
    for name in names:
        found = set(sheet[name])
        doubtful = sorted(label for label in found if words.says(label, words.UNCONFIRMED))
        if doubtful and len(found) > 1:
            request.caution(
                f"Some rows have {doubtful[0]!r} under {name!r}. To count only rows of one kind, "
                "remove the others from the file, or pass where."
            )


def _parted(groups: np.ndarray, by: np.ndarray) -> np.ndarray:
    """Number the groups again, parted further by another column."""
    codes, distinct = pd.factorize(by)
    return pd.factorize(groups * len(distinct) + codes)[0]


def _one_spelling(column: np.ndarray, request: Request) -> np.ndarray:
    """Give labels that differ only in case and accents the spelling that comes first."""
    codes, texts = pd.factorize(column)
    first: dict[str, str] = {}
    spelt = [first.setdefault(words.fold(text), text) for text in texts]
    pairs = [
        f"{text!r} as {same!r}" for text, same in zip(texts, spelt, strict=True) if text != same
    ]
    if pairs:
        request.note(f"Spellings were merged: {listed(pairs)}.")
    return np.array([text or BLANK for text in spelt], object)[codes]
