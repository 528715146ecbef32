"""Reasons not to trust a fit, in plain words."""

import math

import numpy as np
import pandas as pd

from epikit.data.series import period_name
from epikit.display import listed
from epikit.errors import EpikitError
from epikit.inference.fit import Fit
from epikit.inference.optimiser import inverse_information


def require_enough(available: int, parameters: int, title: str, unit: str) -> None:
    """Refuse a fit with too few points to leave any over for judging it."""
    if not parameters:
        raise EpikitError(
            "Every parameter is fixed, so there is nothing to fit. Free at least one."
        )
    if available < parameters + 2:
        raise EpikitError(
            f"Too few points: the {title} model has {parameters} parameter(s) to fit, and needs at "
            f"least {parameters + 2} {unit}s from the first case on. There are {available}. Use "
            "more data, or a simpler model."
        )


def busy_periods(cases: pd.Series) -> np.ndarray:
    """True from the first period with a case to the last."""
    some = cases.to_numpy() != 0
    return np.logical_or.accumulate(some) & np.logical_or.accumulate(some[::-1])[::-1]


def looks_cumulative(series: pd.Series) -> bool:
    """Whole counts that never fall in two weeks or more, and whose rise has slowed."""
    values = series.to_numpy()
    steps = np.diff(values[values != 0])
    whole = bool((values == values.round()).all())
    return whole and len(steps) >= 13 and np.diff(values).min() >= 0 and steps[-1] < steps.max()


def running_total_caution(cases: pd.Series) -> tuple[str, ...]:
    """Catch the commonest mistake: a running total where new cases belong."""
    if not looks_cumulative(cases):
        return ()
    return (
        f"These counts never fall from one {period_name(cases)} to the next, as if they were a "
        "running total. New cases are expected; they are the differences between one total and "
        "the next.",
    )


def doubt_about_the_end(fit: Fit) -> str | None:
    """Why the data do not determine the final size, or None if they do."""
    if math.isinf(fit.final_size):
        return None
    since_peak = len(fit.observed) - 1 - fit.inflection
    if not since_peak >= 0:
        reason = "the data end before the peak of the fitted curve"
    elif fit.params.get("shape", 0) > 9.9 and since_peak < 7:
        reason = "the curve stops abruptly, on the strength of the last few counts"
    elif _error_of_cases_to_come(fit) > 0.35 * fit.final_size:
        reason = "very different final sizes fit almost equally well"
    else:
        return None
    return f"The data do not determine the final size of the {fit.title} model: {reason}."


def _error_of_cases_to_come(fit: Fit) -> float:
    """Standard error of the final size less the cases so far.

    It is judged on new cases, whose residuals are nearly independent; those of the running total
    would make any fit look sure.
    """
    problem, solution = fit._problem, fit._solution
    # A parameter held by a bound cannot move, unless it is the one in question.
    free = ~solution.at_bound | np.isin(list(problem.ranges), ("final_size", "population"))
    nudged, steps = problem.nudges(solution.x)
    last = np.array(len(fit.observed) - 1.0)
    to_come = np.array(
        [
            fit._course.final_size(params) - fit._course.cumulative(last, params)
            for params in map(problem.decode, nudged)
        ]
    )
    gradient = ((to_come[1:] - to_come[0]) / steps)[free]

    def new(values: np.ndarray) -> np.ndarray:
        return np.diff(values, prepend=0) if fit.target == "cumulative" else values

    gap = new(fit._predicted - problem.observed)
    variance = gap @ gap / max(problem.busy.sum() - len(steps), 1)
    information = inverse_information(problem.jacobian(solution.x, new)[:, free])
    return math.sqrt(max(variance * gradient @ information @ gradient, 0))


def doubt_about_the_parameters(fit: Fit) -> str | None:
    """Which of a compartment fit's parameters the data cannot pin down or tell apart, if any."""
    problem, solution = fit._problem, fit._solution
    names = np.array(list(problem.ranges))
    # How the curve responds to a 1% change in each parameter: they are searched as logarithms.
    jacobian = problem.jacobian(solution.x, lambda predicted: predicted)
    responses = np.linalg.norm(jacobian, axis=0)
    noise = max(fit.rmse, 1e-4 * np.abs(problem.observed).max())
    idle = (responses < 2 * noise) | solution.at_bound
    if idle.any():
        return (
            f"The data do not determine {listed(names[idle], most=len(names))}: the fit ran to a "
            "limit, or barely changes over a wide range. Fix at a value known from elsewhere, or "
            "add another series."
        )
    errors = noise * np.sqrt(np.diag(inverse_information(jacobian)))
    # How many times less precise each is than it would be if the others were known.
    inflation = errors * responses / noise
    tangled = (errors > 0.5) | (inflation > 1000)
    if not tangled.any():
        return None
    weakest = np.abs(np.linalg.svd(jacobian / responses, full_matrices=False)[2][-1])
    culprits = listed(names[tangled | (weakest > 0.3)], most=len(names))
    return (
        f"The data cannot separate {culprits}: a change in one "
        "is made up for by the others. Fix one of them, or add another series."
    )


def mistaken_series_cautions(fit: Fit) -> tuple[str, ...]:
    """Catch a running total given as new cases, or as active cases."""
    found = running_total_caution(fit.cases) if "cumulative" in fit.observed else ()
    if "active" in fit.observed and looks_cumulative(fit.observed["active"]):
        found += (
            "These active cases never fall, as if they were a running total. Active cases leave "
            "out those who have recovered or died. To fit a total, give the new cases instead.",
        )
    return found
