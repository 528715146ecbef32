"""How fast new cases are rising or falling now, and what in a series calls for care (lesson 6)."""

import math

import numpy as np
import pandas as pd
from scipy import optimize, signal, special, stats

from epikit.data.series import Cases, as_cases, period_days, period_name
from epikit.data.smoothing import absorb_corrections
from epikit.errors import EpikitError, check_whole


def growth_rate(cases: Cases, window: int | None = None) -> pd.Series:
    """The exponential `rate` a day of new cases in the last `window` periods: 14 days or 4 weeks.

    `lower` and `upper` are its 95% interval, from a Poisson regression widened for extra scatter.
    `doubling_days` is ln 2 over the rate; a negative one is the time to halve.
    """
    series = absorb_corrections(as_cases(cases))
    period = period_days(series)
    window = check_whole("window", (14 if period == 1 else 4) if window is None else window, 3)
    y = series.to_numpy()[-window:]
    if len(y) < window or np.count_nonzero(y) < 2 or y.sum() < 5:
        raise EpikitError(
            f"A growth rate needs {window} {period_name(series)}s with at least five cases, on two "
            f"or more of them. The last {len(y)} have {y.sum():,.0f}."
        )
    t = period * (np.arange(window) - (window - 1) / 2)
    # At the best rate, the fitted cases have the same mean date as the real ones.
    rate = optimize.brentq(lambda r: special.softmax(r * t) @ t - y @ t / y.sum(), -50, 50)
    mean = np.maximum(y.sum() * special.softmax(rate * t), 1e-12)
    scatter = max(((y - mean) ** 2 / mean).sum() / (window - 2), 1)
    error = math.sqrt(scatter / (mean @ (t - mean @ t / y.sum()) ** 2))
    reach = stats.t.ppf(0.975, window - 2) * error
    doubling = math.log(2) / rate if abs(rate) > 1e-10 else math.inf
    return pd.Series(
        {"rate": rate, "lower": rate - reach, "upper": rate + reach, "doubling_days": doubling}
    )


def exponential_trend(cases: pd.Series, window: int) -> pd.Series:
    """The curve behind `growth_rate`, over its window."""
    recent = absorb_corrections(cases).iloc[-window:]
    days = period_days(cases) * np.arange(window)
    shares = special.softmax(growth_rate(cases, window)["rate"] * days)
    return pd.Series(recent.sum() * shares, recent.index)


def series_cautions(cases: pd.Series, waves: bool = True) -> tuple[str, ...]:
    """Several waves, few cases, or last counts that look incomplete."""
    found, week = [], 7 // period_days(cases)
    if waves and (count := _count_waves(cases, week)) > 1:
        found.append(
            f"This period seems to hold {count} waves, and a growth curve describes only one. "
            "Narrow the period to a single wave before you read the curves."
        )
    if cases.sum() < 50:
        found.append(
            f"There are only {cases.sum():,.0f} cases. Chance alone can move every figure here a "
            "long way."
        )
    if _ends_incomplete(cases.to_numpy(), week):
        found.append(
            f"The last {period_name(cases)}s are far below those before them. If reports are still "
            "arriving, the fall is false: end the period earlier."
        )
    return tuple(found)


def _count_waves(cases: pd.Series, week: int) -> int:
    """Peaks of the smoothed counts, with a trough between them at less than half their height."""
    span = max(2 * week, 3)
    level = np.pad(cases.clip(lower=0).rolling(span, center=True, min_periods=1).mean(), 1)
    peaks, about = signal.find_peaks(level, prominence=max(0.1 * level.max(), 15 / span))
    return int((about["prominences"] > 0.5 * level[peaks]).sum())


def _ends_incomplete(counts: np.ndarray, week: int) -> bool:
    """The last three days, or the last week, have under half the cases of those just before.

    They must also have under half of the same days a week earlier, or every weekend would count.
    """
    last = 3 if week == 7 else 1
    if len(counts) < last + week:
        return False
    now = counts[-last:].sum()
    before = min(counts[-2 * last : -last].sum(), counts[-last - week : -week].sum())
    return bool(before >= 15 and now < 0.5 * before)
