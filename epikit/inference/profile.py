"""The profile interval: hold the final size, refit the rest, and see how much worse it gets."""

import math

import numpy as np
from scipy import optimize, stats

from epikit.errors import EpikitError, check_number, warn
from epikit.inference import losses
from epikit.inference.fit import Fit
from epikit.inference.optimiser import refine, residuals

REACH = math.log(1e4)  # A final size this many times larger that still fits counts as unbounded.


def profile_interval(fit: Fit, level: float) -> tuple[float, float]:
    """See `Fit.profile_interval`."""
    check_number("level", level, 0, 0.9999, above=True)
    names = list(fit._problem.ranges)
    if "final_size" not in names or len(names) < 2 or fit.loss in losses.ROBUST:
        raise EpikitError(
            "A profile interval needs a growth curve whose final size and at least one other "
            "parameter were fitted, by least squares or by likelihood."
        )
    if fit.target == "cumulative":
        warn(["The errors of a running total are not independent, so this interval is too narrow."])
    if fit.loss == "squares":  # The F test, on the scale of the log-likelihood.
        n = fit.observed.size
        spare = max(int(fit._problem.busy.sum()) - len(names), 1)
        allowed = n * math.log1p(stats.f.ppf(level, 1, spare) / spare)
    else:
        allowed = stats.chi2.ppf(level, 1)
    return _walk(fit, allowed, -1), _walk(fit, allowed, 1)


def _walk(fit: Fit, allowed: float, side: int) -> float:
    """Step away from the best log K until the fit is too poor, then find where that happened."""
    at = list(fit._problem.ranges).index("final_size")
    best, rest = fit._solution.x[at], np.delete(fit._solution.x, at)
    end = np.clip(best + side * REACH if side > 0 else -np.inf, *fit._problem.limits[:, at])
    inside, stride = best, 0.02
    while inside != end:
        outside = float(np.clip(inside + side * stride, *sorted((inside, end))))
        loss, moved = _worsening(fit, outside, rest)
        if loss > allowed:
            root = optimize.brentq(
                lambda x, a=inside, start=rest: (
                    (0 if x == a else _worsening(fit, x, start)[0]) - allowed
                ),
                inside,
                outside,
                xtol=1e-5,
            )
            return math.exp(root)
        inside, rest, stride = outside, moved, min(1.6 * stride, 0.7)
    return math.inf if side > 0 else 0.0


def _worsening(fit: Fit, log_size: float, start: np.ndarray) -> tuple[float, np.ndarray]:
    """Twice the log-likelihood lost by holding the final size there, and the other parameters."""
    whole = fit._problem
    problem = whole.holding("final_size", math.exp(log_size))
    cost, x = refine(problem, start, residuals(problem, fit.loss, fit.dispersion))
    if fit.loss == "squares":
        return len(whole.observed) * math.log(max(cost, 1e-300) / max(fit.sse, 1e-300)), x
    mean = problem.predict(x)
    k = losses.best_dispersion(whole.observed, mean) if fit.dispersion else None
    return 2 * (fit.loglik - losses.count_loglik(whole.observed, mean, k)), x
