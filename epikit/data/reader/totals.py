"""Keep a total from being added to its own parts."""

import numpy as np
import pandas as pd

from epikit.data.reader import words
from epikit.data.reader.labels import BLANK
from epikit.data.reader.records import Records
from epikit.data.reader.request import ROWS, Request
from epikit.display import listed


def without_double_counts(records: Records, groups: pd.Series, request: Request) -> pd.Series:
    """Drop the series that a total in the same group covers. `groups` names each one's group."""
    if records.column == ROWS:
        return groups
    labels = records.labels.loc[groups.index]
    sizes = records.entries["value"].replace(np.inf, 0).groupby(records.entries["series"]).sum()
    for name in labels:
        totals = _totals_in(labels[name])
        if not totals.any():
            continue
        # A total covers the series that agree with it wherever it names something in particular.
        others = [other for other in labels if _narrows(labels, other, name, totals)]
        keys = pd.MultiIndex.from_arrays([groups[labels.index], *(labels[each] for each in others)])
        covered = keys.isin(keys[totals]) & ~totals
        if covered.any():
            used = listed(map(repr, labels[name][totals].unique()))
            whole, parts = (sizes[labels.index[rows]].sum() for rows in (totals, covered))
            request.note(f"The total {used} was used, and not added to its parts.")
            if parts > 1.05 * whole and not labels[name][covered].map(words.is_total).any():
                request.caution(f"The total {used} is less than the sum of its parts. Check it.")
            labels = labels[~covered]
    return _without_unnamed_total(records, groups[labels.index], sizes, request)


def _totals_in(column: pd.Series) -> np.ndarray:
    """The grand total if there is one, or else the subtotals."""
    values = column.unique()
    grand = [value for value in values if words.is_grand_total(value)][:1]
    return column.isin(grand or [value for value in values if words.is_total(value)]).to_numpy()


def _narrows(labels: pd.DataFrame, other: str, name: str, totals: np.ndarray) -> bool:
    """Whether the totals share their labels in this other column with their parts."""
    own = set(labels[other][totals]) - {BLANK}
    return other != name and not own.isdisjoint(labels[other][~totals])


def _without_unnamed_total(
    records: Records, groups: pd.Series, sizes: pd.Series, request: Request
) -> pd.Series:
    """Look for a series as large as all the others together, such as 'Cuba' over its provinces."""
    sizes = sizes[groups.index]
    families = [sizes] if groups.is_unique else [part for _, part in sizes.groupby(groups)]
    by_series = records.entries.groupby("series")
    dropped: list[int] = []
    for family in families:
        top, rest = family.idxmax(), family.drop(family.idxmax())
        if (rest > 0).sum() < 2 or abs(family[top] - rest.sum()) > 0.02 * family[top]:
            continue
        entries = pd.concat([by_series.get_group(series) for series in family.index])
        signed = entries["value"].where(entries["series"] == top, -entries["value"])
        balance = signed.replace([np.inf, -np.inf], 0).groupby(entries["day"]).sum()
        if len(balance) < 3 or balance.abs().sum() > 0.04 * family[top]:
            continue
        label = ", ".join(each for each in records.labels.loc[top] if each != BLANK) or BLANK
        alone = groups.is_unique
        dropped.extend([top] if alone else rest.index)
        request.caution(
            f"{label!r} equals the sum of the other series, so it was taken as their total and "
            + ("left out." if alone else "not added to them.")
        )
    return groups.drop(dropped)
