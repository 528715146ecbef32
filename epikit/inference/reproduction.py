"""The reproduction number over time, Rt (lesson 3)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import interpolate, stats

from epikit.data.series import Cases, as_cases, first_case, period_days
from epikit.data.smoothing import absorb_corrections
from epikit.display import day
from epikit.errors import EpikitError, check_choice, check_number, check_whole, warn
from epikit.inference import diagnosis
from epikit.models.generation_time import GenerationTime

PRIOR_SHAPE, PRIOR_SCALE = 1.0, 5.0  # a gamma of mean 5 and sd 5, as in EpiEstim
FEWEST_INFECTORS = 3.0  # With fewer than this behind a window, the prior would show in the answer.
REASONS = (
    "it is too soon after the first case, or after a long gap, to know who infected whom",
    "the window has no cases",
    "too few earlier cases are still infectious",
)


def estimate_rt(
    cases: Cases,
    gt: GenerationTime | Sequence[float],
    window: int = 7,
    imported: Cases | None = None,
    level: float = 0.95,
) -> pd.DataFrame:
    """Rt by the renewal equation (Cori et al. 2013): `mean`, `sd`, `lower` and `upper` by date.

    Each row is for the `window` of days, or of weeks, that ends there. Where the data cannot
    support an estimate the row is NaN, and `.attrs["notes"]` says why.

    Parameters
    ----------
    cases
        Whole counts, not rates or smoothed values: the interval depends on how many there are.
    gt
        A `GenerationTime`, or the probabilities of 0, 1, 2, ... days.
    imported
        How many of `cases` were infected elsewhere. They infect others, but are nobody's offspring.
    """
    series = as_cases(cases)
    period, first = period_days(series), first_case(series)
    span = check_whole("window", window, 1) * period
    check_number("level", level, 0, 0.9999, above=True)
    total, local = (_by_day(each, period) for each in _all_and_local(series, imported))
    weights, mean_days = _weights(gt, len(total))

    # Λ_t = Σ w_s I_(t−s): the earlier cases, each weighted by how infectious it is today
    infectors = _window_sums(np.convolve(total, weights)[: len(total)], span)
    # Cases are Poisson(Rt·Λ), so a gamma prior gives a gamma posterior.
    shape = PRIOR_SHAPE + _window_sums(local, span)
    scale = 1 / (1 / PRIOR_SCALE + infectors)
    lower, upper = stats.gamma.ppf([[0.5 - level / 2], [0.5 + level / 2]], shape, scale=scale)
    table = pd.DataFrame(
        {"mean": shape * scale, "sd": np.sqrt(shape) * scale, "lower": lower, "upper": upper}
    )
    refusals = [
        _too_soon(total, span, mean_days),
        _window_sums(total, span) < 1e-9,
        infectors < FEWEST_INFECTORS,
    ]
    reason = np.select(refusals, [0, 1, 2], -1)[period - 1 :: period]
    table = table.iloc[period - 1 :: period].set_axis(series.index)
    table[reason >= 0] = np.nan

    gaps = {why: series.index[reason == i] for i, why in enumerate(REASONS) if (reason == i).any()}
    notes = [f"No estimate on {_some(dates)}: {why}." for why, dates in gaps.items()]
    cautions = _cautions(series, period)
    # A blank start is normal. Blanks after the first estimate, or nothing but blanks, are news.
    if reason[first:].min() >= 0 or reason[reason.argmin() :].max() >= 0:
        cautions += notes
    warn(cautions)
    table.attrs.update(notes=tuple(dict.fromkeys(cautions + notes)), cautions=tuple(cautions))
    return table


def ratio_rt(
    cases: Cases, k: int = 3, align: str = "centred", cumulative: bool = False
) -> pd.Series:
    """Eqs. 9 and 10 of Crespo Navas et al. (2020): the mean ratio of a count to the one before.

    With `cumulative` (eq. 10) the counts are running totals. A ratio whose denominator is zero is
    taken as 1. The window is 'centred', [t − k, t + k]; 'trailing', (t − k, t]; or 'leading',
    [t, t + k). A date whose window is not full has NaN.

    These are ratios between days and not between generations, so they are not Rt: see lesson 3.
    """
    series = absorb_corrections(as_cases(cases))
    k = check_whole("k", k, 1)
    counts = series.cumsum() if cumulative else series
    ratios = (counts / counts.shift()).where(counts.shift() != 0, 1).rename("ratio")
    if check_choice("align", align, ("centred", "trailing", "leading")) == "centred":
        return ratios.rolling(2 * k + 1, center=True).mean()
    return ratios.rolling(k).mean().shift(0 if align == "trailing" else 1 - k)


def _all_and_local(series: pd.Series, imported: Cases | None) -> tuple[np.ndarray, np.ndarray]:
    if (np.abs(series - series.round()) > 1e-6).any():
        raise EpikitError(
            "Rt needs whole counts of cases, and these have fractions, as rates per 100,000 and "
            "smoothed series do. Its interval depends on the true number. Multiply a rate by the "
            "population over 100,000 and .round() it; in place of smoothing, widen the window."
        )
    total = absorb_corrections(series).to_numpy()
    if imported is None:
        return total, total
    abroad = as_cases(imported, "imported")
    dated = all(isinstance(each.index, pd.DatetimeIndex) for each in (series, abroad))
    if len(abroad) != len(series) or (dated and (abroad.index != series.index).any()):
        raise EpikitError("imported must have the same dates as cases.")
    wrong = (abroad.to_numpy() < 0) | (abroad.to_numpy() > np.maximum(series.to_numpy(), 0))
    if wrong.any():
        raise EpikitError(
            "imported must lie between zero and cases, which includes them. It does not on "
            f"{day(series.index[wrong.argmax()], year=True)}."
        )
    return total, np.maximum(total - abroad.to_numpy(), 0)


def _by_day(counts: np.ndarray, period: int) -> np.ndarray:
    """Spread weekly counts over their days, along a smooth curve through the running total."""
    if period == 1:
        return counts
    curve = interpolate.PchipInterpolator(np.arange(len(counts) + 1) * 7, np.r_[0, counts.cumsum()])
    spread = np.maximum(np.diff(curve(np.arange(7 * len(counts) + 1))), 0)
    return spread * (counts > 0).repeat(7)


def _weights(gt: GenerationTime | Sequence[float], days: int) -> tuple[np.ndarray, float]:
    if isinstance(gt, GenerationTime):
        return gt.daily(days).to_numpy(), gt.mean
    if np.ndim(gt) != 1 or not len(gt):
        raise EpikitError("gt must be a GenerationTime(mean, sd), or a list of probabilities.")
    weights = np.array([check_number("A probability of gt", each, 0, 1) for each in gt])
    if isinstance(gt, pd.Series) and gt.index.equals(pd.RangeIndex(1, len(gt) + 1)):
        weights = np.append(0, weights)  # Its labels say that it starts at day 1.
    if weights[0] != 0:
        raise EpikitError(
            "The probabilities of gt start at day 0, which must have 0: nobody infects on the day "
            "of their own infection. If yours start at day 1, put a 0 in front."
        )
    if abs(weights.sum() - 1) > 0.01:
        raise EpikitError(f"The probabilities of gt must add up to 1, not {weights.sum():g}.")
    return weights / weights.sum(), float(weights @ np.arange(len(weights)) / weights.sum())


def _window_sums(values: np.ndarray, span: int) -> np.ndarray:
    return np.convolve(values, np.ones(min(span, len(values))))[: len(values)]


def _too_soon(total: np.ndarray, span: int, mean_days: float) -> np.ndarray:
    """Days whose window holds a fresh start, or that follow one by less than a generation.

    A case after one and a half generations of silence probably has no infector in the data.
    """
    some = np.flatnonzero(total > 0)
    silence = np.diff(some, prepend=-np.inf) - 1
    starts = np.zeros(len(total))
    starts[some[silence >= max(min(1.5 * mean_days, 10), mean_days, 3)]] = 1
    return (_window_sums(starts, max(span, int(mean_days))) > 0) | (total.cumsum() == 0)


def _cautions(series: pd.Series, period: int) -> list[str]:
    found = list(diagnosis.running_total_caution(series))
    if period == 7:
        found.append(
            "The weekly counts were spread smoothly over their days, so Rt is approximate. The "
            "window counts weeks."
        )
    if series.min() < 0:
        found.append(
            f"{(series < 0).sum()} negative count(s), the largest on "
            f"{day(series.idxmin(), year=True)}, were taken off the counts just before them."
        )
    return found


def _some(dates: pd.Index) -> str:
    first, last = day(dates[0], year=True), day(dates[-1], year=True)
    return first if len(dates) == 1 else f"{len(dates)} dates between {first} and {last}"
