"""The result of fitting a growth curve or a compartment model."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
import pandas as pd
from scipy import stats

from epikit.data.series import labels_at, period_name
from epikit.display import Shown
from epikit.errors import EpikitError, check_whole
from epikit.inference import losses
from epikit.inference.optimiser import Solution
from epikit.inference.problem import Problem

if TYPE_CHECKING:
    from epikit.inference.bootstrap import Bootstrap


class Course(Protocol):
    """How an epidemic runs, given its parameters, with t in periods from the first date."""

    def cumulative(self, t: np.ndarray, params: Mapping[str, Any]) -> np.ndarray: ...
    def final_size(self, params: Mapping[str, Any]) -> float: ...
    def inflection(self, params: Mapping[str, Any]) -> float: ...
    def r0(self, params: Mapping[str, Any]) -> float: ...
    def simulate(self, periods: int, params: Mapping[str, Any]) -> pd.DataFrame: ...


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Shown):
    """A model fitted to counts. t counts periods, from 0 on the first date.

    Attributes
    ----------
    model, title
        The model's name in code, and in words.
    observed
        What it was fitted to, by date: one column, unless several series were fitted together.
    identifiable
        False if the data do not determine the final size, or cannot separate the parameters.
        The numbers are then those of one curve among many that fit about as well.
    cautions
        Why, in plain words.
    """

    model: str
    title: str
    loss: str
    observed: pd.DataFrame
    _course: Course
    _problem: Problem
    _solution: Solution
    identifiable: bool = True
    cautions: tuple[str, ...] = ()

    @property
    def target(self) -> str:
        """What was fitted: 'cumulative', 'incidence', 'active', 'dead', or several with '+'."""
        return "+".join(self.observed.columns)

    @property
    def cases(self) -> pd.Series:
        """The new cases that were fitted, by date."""
        if "incidence" in self.observed:
            return self.observed["incidence"].rename("cases")
        if "cumulative" not in self.observed:
            raise EpikitError(f"This model was fitted to {self.target}, not to new cases.")
        total = self.observed["cumulative"]
        return (total - total.shift(fill_value=0)).rename("cases")

    @property
    def params(self) -> pd.Series:
        """The parameters by name: the fitted ones, then those that were held fixed."""
        return pd.Series({name: float(v) for name, v in self._values.items()}, name=self.model)

    @property
    def final_size(self) -> float:
        """Cases when it is all over; infinite for the exponentials. See `identifiable`."""
        return self._course.final_size(self._values)

    @property
    def inflection(self) -> float:
        """The t at which the cumulative curve is steepest; NaN if there is none."""
        return self._course.inflection(self._values)

    @property
    def r0(self) -> float:
        """A compartment model's basic reproduction number."""
        return self._course.r0(self._values)

    @property
    def dispersion(self) -> float | None:
        """k of a negative-binomial fit, in which a count's variance is mean + mean²/k."""
        return self._solution.dispersion

    @property
    def sse(self) -> float:
        """The sum of squared residuals, whichever loss was minimised."""
        return float(np.sum((self._predicted - self._problem.observed) ** 2))

    @property
    def rmse(self) -> float:
        """√(SSE/(n − p)), with n observations and p fitted parameters."""
        return math.sqrt(self.sse / (self.observed.size - len(self._problem.ranges)))

    @property
    def loglik(self) -> float:
        """The log-likelihood: of the counts in a likelihood fit, otherwise of normal errors."""
        if self.loss in losses.LIKELIHOODS:
            return losses.count_loglik(self._problem.observed, self._predicted, self.dispersion)
        n = self.observed.size
        return -n / 2 * (math.log(2 * math.pi * max(self.sse, 1e-300) / n) + 1)

    @property
    def aic(self) -> float:
        """−2 log-likelihood + 2k. The noise's variance or dispersion counts among the k."""
        return -2 * self.loglik + 2 * self._estimated

    @property
    def aicc(self) -> float:
        """AIC corrected for few observations: AIC + 2k(k + 1)/(n − k − 1)."""
        k, spare = self._estimated, self.observed.size - self._estimated - 1
        return self.aic + 2 * k * (k + 1) / spare if spare > 0 else math.inf

    def cumulative(self, t: Any) -> np.ndarray:
        """The fitted running total at period(s) `t`."""
        return self._course.cumulative(_periods(t), self._values)[()]

    def incidence(self, t: Any) -> np.ndarray:
        """Fitted new cases in period(s) `t`. Period 0 holds all so far, as a series' first does."""
        t = _periods(t)
        return self.cumulative(t) - np.where(t == 0, 0, self.cumulative(t - 1))

    def curve(self, horizon: int = 0) -> pd.DataFrame:
        """The fit by date, to `horizon` periods beyond the data.

        The columns are `cumulative` and `incidence`; a compartment model adds its compartments
        and `effective_r`.
        """
        periods = len(self.observed) + check_whole("horizon", horizon, 0, 100_000)
        table = self._course.simulate(periods, self._values)
        table["incidence"] = np.diff(table["cumulative"], prepend=0)
        return table.set_axis(labels_at(self.observed, np.arange(periods)))

    def summary(self) -> pd.DataFrame:
        """Each parameter with its standard error and 95% interval.

        They take the residuals to be independent, which those of a running total are not: there
        they are too narrow. A parameter that is fixed, or stopped at a bound, has none, and a
        final size that is not determined is left blank.
        """
        problem, solution = self._problem, self._solution
        errors = np.where(solution.at_bound, np.nan, np.sqrt(np.diag(solution.covariance)))
        reach = errors * stats.t.ppf(0.975, max(problem.busy.sum() - len(errors), 1))
        low, high = (
            problem.decode(np.clip(solution.x + side * reach, *problem.limits)) for side in (-1, 1)
        )
        table = self.params.to_frame("estimate").reindex(
            columns=["estimate", "error", "lower", "upper"]
        )
        table["note"] = "fixed"
        for i, (name, scale) in enumerate(problem.ranges.items()):
            error = errors[i] * (self._values[name] + scale.shift if scale.log else 1)
            table.loc[name, ["error", "lower", "upper"]] = [error, low[name], high[name]]
            table.loc[name, "note"] = "at a bound" if solution.at_bound[i] else ""
            if name in ("final_size", "population") and not self.identifiable:
                table.loc[name] = [np.nan] * 4 + ["not determined"]
        return table

    def bootstrap(
        self, replicates: int = 200, seed: int | None = None, errors: str = "poisson"
    ) -> "Bootstrap":
        """Refit a growth curve to counts drawn around it: 'poisson' or 'negative_binomial'.

        The replicates keep the fit's target, loss, bounds and fixed values. With a robust loss
        they are refitted one by one, which takes seconds instead of a fraction of one.
        """
        from epikit.inference.bootstrap import bootstrap

        return bootstrap(self, replicates, seed, errors)

    def profile_interval(self, level: float = 0.95) -> tuple[float, float]:
        """Final sizes that a growth curve can take without fitting significantly worse."""
        from epikit.inference.profile import profile_interval

        return profile_interval(self, level)

    @cached_property
    def _values(self) -> dict[str, Any]:
        return self._problem.decode(self._solution.x)

    @cached_property
    def _predicted(self) -> np.ndarray:
        return self._problem.predict(self._solution.x)

    @property
    def _estimated(self) -> int:
        return len(self._problem.ranges) + (self.loss != "poisson")

    def _table(self) -> pd.DataFrame:
        table = self.summary()  # A long list of fixed values would bury the estimates.
        return table[table["note"] != "fixed"] if len(self._problem.fixed) > 4 else table

    def _heading(self) -> str:
        return (
            f"{self.title[0].upper()}{self.title[1:]} fit to {len(self.observed)} "
            f"{period_name(self.observed)}s ({self.target}, {self.loss}): RMSE {self.rmse:,.2f}"
        )


def _periods(t: Any) -> np.ndarray:
    periods = np.asarray(t)
    if periods.dtype.kind not in "iuf" or not np.isfinite(periods).all():
        raise EpikitError(
            "t must be numbers: periods since the first date. For values by date, use "
            "fit.curve(horizon)."
        )
    return periods.astype(float)
