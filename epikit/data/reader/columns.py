"""Tell the columns of counts from those of labels, and choose the counts to read."""

import re

import numpy as np
import pandas as pd

from epikit.data.reader import words
from epikit.data.reader.dates import is_date
from epikit.data.reader.numerals import is_number
from epikit.data.reader.request import ALL, ROWS, Ambiguous, Request, find
from epikit.data.reader.sheet import Sheet, mostly
from epikit.errors import EpikitError

_NOT_COUNTS = words.CODE | words.PERSON | words.POPULATION | words.REMARKS
_KINDS = words.NEW | words.CUMULATIVE | words.TOTAL | words.AMOUNT
_PLAIN = words.CASES | _KINDS
_COORDINATES = words.TIME | words.SUNDAY_WEEKS | words.POSITION | {"iso"}
_ROW_NUMBERS = {
    "n",
    "no",
    "num",
    "numero",
    "number",
    "row",
    "index",
    "unnamed",
    "0",
    "case",
    "caso",
}


def sort_columns(sheet: Sheet, times: list[str]) -> tuple[list[str], list[str]]:
    """The columns that may hold counts, and those that may label rows."""
    counts, labels = [], []
    # Among the codes of states, SE is Sergipe and ID is Idaho.
    codes = {name for name in sheet.names if re.fullmatch("[A-Z]{2}", name)}
    for name, cells in sheet.samples().items():
        if name in times or mostly(cells, is_date) or words.says(name, words.REMARKS):
            continue
        numeric = mostly(cells, lambda cell: is_number(cell) or re.match(r"[<>~=]?\d+\b", cell))
        found = words.words(name)
        # 'Province' and 'Municipality code' label rows. 'Central Province' is one of the places.
        place = words.place_rank(name) is not None and (len(found) == 1 or found & words.CODE)
        state = numeric and name in codes and len(codes) > 3
        if not sheet.across and (
            state or _holds_counts(sheet, name, numeric and not place, bool(cells))
        ):
            counts.append(name)
        elif cells and (place or not numeric or found & (words.CODE | words.AGE_SEX)):
            labels.append(name)
    return counts, labels


def _holds_counts(sheet: Sheet, name: str, numeric: bool, filled: bool) -> bool:
    found = words.words(name)
    if found & words.CASES:
        return numeric or not filled or bool(found & {"cases", "casos"} and found <= _PLAIN)
    if not numeric or found & (words.OUTCOMES | words.CUMULATIVE | {"count"}):
        return numeric
    if found & words.AGE_SEX and re.search(r"\d", name):  # a column for each age group
        return True
    if found <= _ROW_NUMBERS or name == "column 1":
        start = [cell for cell in sheet[name][:50] if cell]
        return all(start != [str(n + first) for n in range(len(start))] for first in (0, 1))
    return not (found & _NOT_COUNTS or found <= _COORDINATES)


def column_options(sheet: Sheet, times: list[str], counts: list[str]) -> list[str]:
    """All that `column` could be in this table."""
    options = [name for name in counts if (sheet[name] != "").any()]
    if len(options) > 1 and _are_regions(options):
        options.append(ALL)
    plain = not any(words.says(name, words.CASES) for name in counts)
    if not counts or (plain and _may_list_cases(sheet, times)):
        options.append(ROWS)
    return options


def choose_column(
    sheet: Sheet, times: list[str], counts: list[str], labels: list[str], request: Request
) -> str:
    """The column of cases, or ROWS, or ALL for a column a region."""
    if request.column in (ROWS, ALL):
        return request.column if counts else ROWS
    if request.column is not None:
        return find("column", request.column, sheet.names)
    filled = [name for name in counts if (sheet[name] != "").any()]
    cases = [name for name in counts if words.names_cases(name)]
    totals = [name for name in filled if words.is_grand_total(name)]
    personal = _is_personal(sheet)
    if not counts and _may_list_cases(sheet, times):
        return ROWS
    if len(cases) == 2:
        cases = _new_of_pair(cases)
    if len(cases) == 1 and (cases[0] in filled or len(filled) == 0):
        return cases[0]
    if len(totals) == 1 and not cases:
        return totals[0]
    if len(counts) == 1 and not personal and not _repeated(sheet, times + labels):
        return counts[0]
    raise Ambiguous(
        "The headers do not say which one column holds the cases.",
        "column",
        "What should be counted?",
        {name: name for name in column_options(sheet, times, counts)},
    )


def region_columns(counts: list[str], request: Request) -> dict[str, str]:
    """In a table with a column a region, the columns to read and the region of each."""
    if request.column in (None, ALL) and counts and _are_regions(counts):
        return {name: name for name in counts}
    # Headers such as Cases_Guinea and Deaths_Guinea name a measure and then a region.
    groups: dict[str, dict[str, str]] = {}
    for name in counts:
        parts = re.fullmatch(r"([^\W_]+)[_ :.-]+(.+)", name)
        if parts and words.says(parts[1], words.MEASURES) and _are_regions([parts[2]]):
            groups.setdefault(parts[1], {})[name] = parts[2]
    groups = {measure: group for measure, group in groups.items() if len(group) > 1}
    if sum(map(len, groups.values())) <= len(counts) / 2:
        raise EpikitError(
            "No regions were found in the file, in a column of names or as a column each. "
            "Use read_cases without region, or name the column of regions with by."
        )
    cases = [measure for measure in groups if words.names_cases(measure)]
    if request.column in (None, ALL) and len(cases) != 1:
        raise Ambiguous(
            "The file has several counts for each region.",
            "column",
            "What should be counted?",
            {measure: measure for measure in groups},
        )
    if request.column in (None, ALL):
        return groups[cases[0]]
    return groups[find("group of columns", request.column, groups)]


def _new_of_pair(pair: list[str]) -> list[str]:
    """Of the same count given as new and as cumulative, the new one; otherwise both."""
    first, second = (words.words(name) - _PLAIN for name in pair)
    running = [words.says(name, words.CUMULATIVE) for name in pair]
    if not any(running) and sum(words.says(name, words.NEW) for name in pair) == 1:
        running = [not words.says(name, words.NEW) for name in pair]
    return [pair[running.index(False)]] if first == second and sum(running) == 1 else pair


def _are_regions(names: list[str]) -> bool:
    return not any(words.says(name, words.MEASURES) or words.names_cases(name) for name in names)


def _may_list_cases(sheet: Sheet, times: list[str]) -> bool:
    return _repeated(sheet, times) or _is_personal(sheet)


def _is_personal(sheet: Sheet) -> bool:
    return any(words.says(name, words.PERSON | {"id"}) for name in sheet.names)


def _repeated(sheet: Sheet, names: list[str]) -> bool:
    """Whether two dated rows agree in all these columns, the first of which is a time."""
    dated = np.array([any(map(str.isdigit, cell)) for cell in sheet[names[0]]])
    return bool(pd.DataFrame({name: sheet[name][dated] for name in names}).duplicated().any())
