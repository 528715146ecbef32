"""Choose the series that make up a region, or every region."""

import pandas as pd

from epikit.data.reader import words
from epikit.data.reader.labels import BLANK
from epikit.data.reader.records import HEADERS, Records
from epikit.data.reader.request import ALL, ROWS, Ambiguous, Request, find
from epikit.data.reader.totals import without_double_counts
from epikit.display import listed
from epikit.errors import EpikitError


def region_names(labels: pd.DataFrame, request: Request) -> pd.Series:
    """The region of each series. Namesakes get their larger place: 'San Luis, Santiago'."""
    if labels.columns.empty:
        raise EpikitError(
            "No regions were found in the file. Use read_cases without region, "
            "or name the column of regions with by."
        )
    return _qualified(labels, _region_column(labels, request))


def _qualified(labels: pd.DataFrame, by: str) -> pd.Series:
    names, rank = labels[by], words.place_rank(by)
    for parent in labels:
        above = words.place_rank(parent)
        if rank is not None and above is not None and 0 < above < rank:
            shared = labels[parent].groupby(names).transform("nunique") > 1
            names = names.mask(shared, names + ", " + labels[parent])
    return names.rename(by)


def one_region(records: Records, request: Request) -> pd.Series:
    """The series to add for `read_cases`, each with the name of the result."""
    labels = records.labels
    name = "cases" if records.column in (None, ALL, ROWS) else str(records.column)
    if request.region not in (None, ALL):
        name, labels = _matching(labels, request)
    elif len(labels) > 1 and request.region is None:
        _check_regions_add_up(labels, request)
    if not labels.columns.empty:
        _check_others_add_up(labels, _region_column(records.labels, request), request)
    groups = without_double_counts(records, pd.Series(name, labels.index), request)
    if len(groups) > 1:
        parts = labels.loc[groups.index]
        finest = parts[_region_column(parts, request)].unique()
        request.note(f"{len(groups):,} series were added: {listed(map(repr, finest))}.")
    return groups


def every_region(records: Records, request: Request) -> pd.Series:
    """The series to read for `read_regions`, each with the name of its region."""
    names = region_names(records.labels, request)
    totals = records.labels[names.name].map(words.is_total).astype(bool)
    if totals.all():
        raise EpikitError("The file has only totals, and no regions. Use read_cases.")
    if names.name != HEADERS:
        request.note(f"The regions are from the column {names.name!r}.")
    _check_named(names, request)
    if totals.any():
        request.note(f"Left out as totals: {listed(map(repr, names[totals].unique()))}.")
    _check_others_add_up(records.labels[~totals], str(names.name), request)
    return without_double_counts(records, names[~totals], request)


def _region_column(labels: pd.DataFrame, request: Request) -> str:
    if request.by is not None:
        return find("column", request.by, labels.columns)
    if HEADERS in labels:
        return HEADERS

    def merit(name: str) -> tuple[int, ...]:
        column = labels[name]
        return (
            words.place_rank(name) is not None and column.nunique() > 1,
            not words.says(name, words.AGE_SEX) and column.nunique() > 1,
            (column == BLANK).mean() < 0.25,
            not words.says(name, words.CODE) and not column.iloc[0].isdigit(),
            column.nunique(),
            words.place_rank(name) or 0,
        )

    return max(labels.columns, key=merit)


def _matching(labels: pd.DataFrame, request: Request) -> tuple[str, pd.DataFrame]:
    """The region's name as the file has it, and the labels of its series."""
    order = dict.fromkeys([region_names(labels, request).name, *labels])
    columns = [column for by in order for column in (_qualified(labels, by), labels[by])]
    name = find("region", request.region, (label for column in columns for label in column))
    column = next(column for column in columns if (column == name).any())
    found, names = column == name, _qualified(labels, column.name)
    if names[found].nunique() > 1:
        raise Ambiguous(
            f"Several places are called {name!r}.",
            "region",
            "Which one do you want?",
            {each: each for each in names[found]},
        )
    request.note(f"The region is {name!r}.")
    if column.name == next(iter(order)):
        _check_named(column, request)
    return name, labels[found]


def _check_named(names: pd.Series, request: Request) -> None:
    if (names == BLANK).any():
        request.caution(
            f"Some rows have nothing under {names.name!r}, and were kept apart as {BLANK!r}. "
            "If they belong to the region above them, write its name in every row."
        )


def _adds_up(labels: pd.DataFrame, name: str) -> bool:
    """Whether the rows that this column tells apart are parts of one whole."""
    values = labels[name].unique()
    if len(values) == 1 or name == HEADERS or any(map(words.is_grand_total, values)):
        return True
    if sum(words.says(value, words.MEASURES) for value in values) >= len(values) / 3:
        return False
    return words.place_rank(name) is not None or words.says(name, words.AGE_SEX)


def _check_regions_add_up(labels: pd.DataFrame, request: Request) -> None:
    names = region_names(labels, request)
    if not _adds_up(labels, str(names.name)) and not _added(str(names.name), request):
        raise Ambiguous(
            f"The column {names.name!r} parts the file into several series.",
            "region",
            "Which one do you want?",
            {each: each for each in [*names, ALL]},
        )


def _check_others_add_up(labels: pd.DataFrame, by: str, request: Request) -> None:
    """Ask before adding rows of one place that differ in something else, such as the disease."""
    settled = [name for name in labels if name == by or _adds_up(labels, name)]
    for name in labels:
        parts = len(labels[[*settled, name]].drop_duplicates()) if name not in settled else 0
        if parts > len(labels[settled].drop_duplicates()) and not _added(name, request):
            raise Ambiguous(
                f"The column {name!r} parts the counts into several series.",
                "where",
                f"Which {name} do you want?",
                {each: {**(request.where or {}), name: each} for each in [*labels[name], ALL]},
            )


def _added(name: str, request: Request) -> bool:
    return words.fold(name) in map(words.fold, map(str, request.where or {}))
