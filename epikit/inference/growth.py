"""Fitting a growth curve to a case series (lessons 1, 4 and 5)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from epikit.data.series import Cases, as_cases, first_case, period_days, period_name
from epikit.display import day
from epikit.errors import EpikitError, check_choice, check_number, warn
from epikit.inference import diagnosis, losses
from epikit.inference.fit import Fit
from epikit.inference.optimiser import solve
from epikit.inference.problem import Bounds, Problem, narrow
from epikit.models.curves import Curve, check_parameter, find_curve


@dataclass(frozen=True)
class GrowthCourse:
    """A curve whose own clock starts at period `origin` of the series."""

    curve: Curve
    origin: float

    def cumulative(self, t: np.ndarray, params: Mapping[str, Any]) -> np.ndarray:
        return self.curve.cumulative(t - self.origin, **params)

    def final_size(self, params: Mapping[str, Any]) -> float:
        return float(params.get("final_size", math.inf))

    def inflection(self, params: Mapping[str, Any]) -> float:
        return self.origin + float(self.curve.inflection(**params))

    def r0(self, params: Mapping[str, Any]) -> float:
        raise EpikitError(
            "A growth curve has no R0 of its own. Use r0_from_growth(fit, infectious_days)."
        )

    def simulate(self, periods: int, params: Mapping[str, Any]) -> pd.DataFrame:
        return pd.DataFrame({"cumulative": self.cumulative(np.arange(periods), params)})


def fit_growth(
    cases: Cases,
    model: str = "richards",
    target: str = "cumulative",
    loss: str = "squares",
    initial: float | None = None,
    initial_at: float | None = None,
    bounds: Bounds | None = None,
    fixed: Mapping[str, float] | None = None,
) -> Fit:
    """Fit a growth curve to new cases per day or week. No starting values are needed.

    Parameters
    ----------
    model
        exponential, logistic, richards or gompertz, each also as generalized_<name>;
        von_bertalanffy or negative_exponential.
    target
        Match the `cumulative` count, or the `incidence` (new cases).
    loss
        squares, lar, bisquare or huber; on incidence also poisson or negative_binomial.
    initial, initial_at
        Hold the cumulative count at `initial` in period `initial_at`, by default that of the
        first case. A generalized curve is zero before that period.
    bounds, fixed
        By parameter name: a (low, high) pair, or a value to hold it at.
    """
    series = as_cases(cases)
    curve = find_curve(model)
    _check_loss(series, target, loss)
    first = first_case(series)
    held = dict(fixed or {}) | ({} if initial is None else {"initial": initial})
    if "initial" in held and curve.anchored:
        curve = curve.anchored
    held = {name: check_parameter(curve, name, value) for name, value in held.items()}
    if initial_at is not None:
        check_number("initial_at", initial_at, high=len(series) - 1)
    origin = 0 if "initial" not in curve.ranges else first if initial_at is None else initial_at
    ranges = narrow({n: each for n, each in curve.ranges.items() if n not in held}, bounds)
    diagnosis.require_enough(len(series) - first, len(ranges), curve.title, period_name(series))

    course, t = GrowthCourse(curve, origin), np.arange(len(series))
    observed = series.cumsum() if target == "cumulative" else series

    def predict(params: Mapping[str, Any]) -> np.ndarray:
        total = course.cumulative(t, params)
        return total if target == "cumulative" else np.diff(total, prepend=0)

    problem = Problem(predict, observed.to_numpy(), ranges, held, diagnosis.busy_periods(series))
    on_own_clock = np.interp(np.arange(max(origin, -len(t)), len(t)), t, series.cumsum())
    with np.errstate(all="ignore"):
        candidates = problem.encode(curve.guess(np.maximum(on_own_clock, 1e-9), held))
    solution = solve(problem, candidates, loss)
    fit = Fit(model, curve.title, loss, observed.to_frame(target), course, problem, solution)

    doubt = diagnosis.doubt_about_the_end(fit) if "final_size" in ranges else None
    cautions = diagnosis.running_total_caution(series) + ((doubt,) if doubt else ())
    warn(cautions)
    return replace(fit, identifiable=doubt is None, cautions=cautions)


def r0_from_growth(fit: Fit, infectious_days: float) -> pd.Series:
    """R0 = 1 + rD from an exponential or logistic fit, with its error and 95% interval (lesson 5).

    It holds for an SIR epidemic, in which infectiousness begins at once and lasts D days on
    average. The interval reflects r alone: D is taken as known.
    """
    if getattr(fit, "model", None) not in ("exponential", "logistic"):
        raise EpikitError(
            "R0 = 1 + rD needs the rate of early exponential growth. "
            "Pass the result of fit_growth(cases, 'exponential'), or of 'logistic'."
        )
    periods = check_number("infectious_days", infectious_days, 0, above=True)
    rate = fit.summary().loc["rate", ["estimate", "error", "lower", "upper"]].astype(float)
    return (rate * periods / period_days(fit.observed) + [1, 0, 1, 1]).rename("R0")


def _check_loss(series: pd.Series, target: str, loss: str) -> None:
    check_choice("target", target, ("cumulative", "incidence"))
    if check_choice("loss", loss, losses.LOSSES) not in losses.LIKELIHOODS:
        return
    if target != "incidence":
        raise EpikitError(f"The {loss} loss describes new cases. Add target='incidence'.")
    if series.min() < 0:
        raise EpikitError(
            f"The {loss} loss needs counts of zero or more, and {day(series.idxmin(), year=True)} "
            f"has {series.min():g}. Use loss='squares', or cases.clip(lower=0)."
        )
