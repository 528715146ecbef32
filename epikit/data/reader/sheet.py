"""Find the table among a file's rows: titles above, a header, and the rows below it."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from epikit.data.reader import words
from epikit.data.reader.dates import is_date
from epikit.data.reader.numerals import is_blank, is_number
from epikit.data.reader.request import Request
from epikit.data.reader.source import Row
from epikit.errors import EpikitError

_SEARCHED = 100  # rows in which the header is looked for
NUMBERED = re.compile(r"(?i)(day|d[ií]a|week|semana|sem|se|w|s)?[. _]*(-?\d{1,8})(?:\.0+)?")


@dataclass(frozen=True)
class Sheet:
    """A table of text. `across` holds the positions of the dates, if they are in the header."""

    title: str
    names: list[str]
    cells: np.ndarray
    lines: np.ndarray
    separator: str | None
    across: list[int]

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: at for at, name in enumerate(self.names)}

    def __getitem__(self, name: str) -> np.ndarray:
        return self.cells[:, self._positions[name]]

    def only(self, rows: np.ndarray) -> "Sheet":
        """The same table with fewer rows."""
        return replace(self, cells=self.cells[rows], lines=self.lines[rows])

    def samples(self) -> dict[str, list[str]]:
        """For each column that is not one of the dates across, some cells that are not blank."""
        across, found = set(self.across), {}
        for at, name in enumerate(self.names):
            if at not in across:
                column = self.cells[:, at][self.cells[:, at] != ""]
                spread = column[:: len(column) // 60 + 1]
                found[name] = [cell for cell in spread if not is_blank(cell)]
        return found


def mostly(cells: list[str], test: Callable[[str], object]) -> bool:
    """Whether at least half of a column's sample passes a test."""
    return bool(cells) and sum(bool(test(cell)) for cell in cells) >= len(cells) / 2


def find_table(rows: list[Row], separator: str | None, request: Request) -> Sheet:
    """Part the titles, the header and the body, and leave out the footnotes."""
    top = [cells for _, cells in rows[:_SEARCHED]]
    at, across = _dates_across(top) or (_header_row(top), [])
    if at < 0:
        request.note("The table has no header, so its columns are named by their numbers.")
    header = top[at] if at >= 0 else [""] * max(map(len, top))
    body = [
        (line, cells) for line, cells in rows[at + 1 :] if cells != header and not _is_remark(cells)
    ]
    if not body:
        raise EpikitError("The file has no rows of data below its header. Check that it is whole.")
    width = len(header) if separator else max(len(header), *(len(cells) for _, cells in body))
    for line, cells in body:
        if any(cells[width:]) and (any(map(is_date, cells)) or is_number(cells[width - 1])):
            raise EpikitError(
                f"Line {line} has {len(cells)} cells, and the header has {width}. If a number or "
                f"a name there contains {separator!r}, put it in quotation marks."
            )
    table = np.array([cells[:width] + [""] * (width - len(cells)) for _, cells in body], object)
    title = " ".join(cell for cells in top[: max(at, 0)] for cell in cells)
    names = _distinct(header + [""] * (width - len(header)), across)
    return Sheet(title, names, table, np.array([line for line, _ in body]), separator, across)


def _is_remark(cells: list[str]) -> bool:
    """Whether a row is marked as a footnote, and is not the data of a region such as '*Bo'."""
    if not words.is_footnote(cells[0]):
        return False
    return not any(map(is_date, cells)) and sum(map(is_number, cells)) < 2


def _dates_across(top: list[list[str]]) -> tuple[int, list[int]] | None:
    """The row with dates as headers and counts below them, and the positions of those dates."""
    for at, cells in enumerate(top[:-1]):
        found = [place for place, cell in enumerate(cells) if is_date(cell)]
        if len(found) < 2:
            found = _numbered_across(top[: at + 1])
        below = [row[place] for row in top[at + 1 : at + 4] for place in found if place < len(row)]
        counts = sum(map(is_number, below))
        dated = any(map(is_date, below))
        headed = all(is_number(cell) or is_blank(cell) for cell in below[:2]) or counts > 2
        if counts and headed and not dated:
            return at, found
        if len(found) > 1 and dated and at and len(top[at - 1]) >= len(cells):
            break
    return None


def _numbered_across(rows: list[list[str]]) -> list[int]:
    """The positions of headers such as 1, 2, 3 or 'Week 1', 'Week 2' in the last of these rows."""
    *above, cells = rows
    if is_date(cells[0]) or NUMBERED.fullmatch(cells[0]):
        return []
    found = {
        at: int(each[2]) for at, cell in enumerate(cells) if (each := NUMBERED.fullmatch(cell))
    }
    if len(found) < 3 or any(sum(map(bool, row)) >= len(found) for row in above):
        return []
    steps = np.diff(list(found.values()))
    over_times = _is_time_header(cells[0])
    return list(found) if np.isin(np.abs(steps), (1, 7)).mean() > 0.6 and not over_times else []


def _is_time_header(cell: str) -> bool:
    return len(cell) < 40 and words.says(cell, words.TIME) and not re.search(r"\d|:$", cell)


def _header_row(top: list[list[str]]) -> int:
    """The fullest row of names above the data, best of all with a word for time; -1 if none."""
    dated = [any(map(is_date, cells)) for cells in top]
    numbered = [any(map(NUMBERED.fullmatch, cells)) for cells in top]
    scores: dict[int, tuple[int, ...]] = {}
    for at, cells in enumerate(top):
        filled = sum(map(bool, cells))
        if scores and all(dated[at : at + 3]) and filled > 2:
            break
        if scores and all(cell[0] in "#(" for cell in cells if cell):
            continue  # units or tags under the header
        timed = any(map(_is_time_header, cells))
        over_data = any(dated[at + 1 : at + 3] + numbered[at + 1 : at + 3]) or len(top) == 1
        if over_data and not dated[at] and (timed or not numbered[at]):
            below = max((sum(map(bool, row)) for row in top[at + 1 : at + 3]), default=0)
            scores[at] = (timed and 2 * filled > below, filled, -sum(dated[:at]), at)
    # A row of words in the midst of the data is no header.
    early = [at for at in scores if sum(dated[:at]) < 3]
    return max(early, key=lambda at: scores[at], default=-1)


def _distinct(header: list[str], across: list[int]) -> list[str]:
    """Name the unnamed columns, and tell those with the same name apart."""
    names, seen, dates = [], set(), set(across)
    for at, name in enumerate(header):
        repeated = name in seen and at not in dates
        names.append(
            f"{name} (column {at + 1})" if name and repeated else name or f"column {at + 1}"
        )
        seen.add(name)
    return names
