"""Fitting a compartment model to cases, active cases or deaths (lessons 2 and 5)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import qmc

from epikit.data.series import Cases, as_cases, first_case, period_days, period_name
from epikit.errors import EpikitError, check_choice, check_number, warn
from epikit.inference import diagnosis
from epikit.inference.fit import Fit
from epikit.inference.optimiser import solve
from epikit.inference.problem import Bounds, Problem, narrow
from epikit.models.compartmental import Compartmental
from epikit.models.compartments import SHARES, SIR
from epikit.models.custom import Model
from epikit.models.ranges import Range

# Where the candidates of a built-in model's parameters lie. The search may go 100 times further.
PLAUSIBLE = {
    "transmission": (0.05, 3),
    "government": (0.005, 0.2),
    "perception": (1e2, 1e7),
    "asymptomatic_infectiousness": (0.1, 1),
    "incubation_rate": (0.05, 1),
    "recovery_rate": (0.03, 1),
    "death_rate": (1e-4, 0.03),
    "symptomatic_share": (0.2, 0.95),
    "asymptomatic_test_rate": (0.01, 1),
    "symptomatic_test_rate": (0.02, 1),
    "constant_action": (0.05, 0.95),
}


@dataclass(frozen=True)
class CompartmentCourse:
    """A model that starts `lead` days before the first date of a series."""

    model: Compartmental
    period: int
    lead: float

    def split(self, params: Mapping[str, Any]) -> tuple[Compartmental, dict[str, float]]:
        """The model with these parameters, and its start."""
        own = {name: float(params[name]) for name in self.model.parameters}
        start = {name: float(value) for name, value in params.items() if name not in own}
        return self.model.replace(**own), start

    def cumulative(self, t: np.ndarray, params: Mapping[str, Any]) -> np.ndarray:
        model, start = self.split(params)
        days = t * self.period + self.lead
        times, where = np.unique(np.append(0, np.maximum(days, 0)), return_inverse=True)
        return np.where(days < 0, 0, model._solve(times, start)[where[1:], -1].reshape(t.shape))

    def final_size(self, params: Mapping[str, Any]) -> float:
        model, start = self.split(params)
        return model._in_the_end("confirmed", start)

    def inflection(self, params: Mapping[str, Any]) -> float:
        t = (np.append(0, np.geomspace(0.1, 1e5, 8000)) - self.lead) / self.period
        slopes = np.diff(self.cumulative(t, params)) / np.diff(t)
        return math.nan if slopes[-1] > 0.999 * slopes.max() else float(t[slopes.argmax()])

    def r0(self, params: Mapping[str, Any]) -> float:
        return self.split(params)[0].r0

    def simulate(self, periods: int, params: Mapping[str, Any]) -> pd.DataFrame:
        model, start = self.split(params)
        table = model._table(self.times(periods), start).iloc[1:]
        case = table[model.infected[-1]]
        return table[list(model.compartments)].assign(
            active=case, cumulative=table["confirmed"], effective_r=model._effective_r(table)
        )

    def times(self, periods: int) -> np.ndarray:
        """The model's own day 0, and then its day at each period."""
        return np.append(0, np.arange(periods) * self.period + self.lead)


def fit_model(
    model: Compartmental,
    free: Sequence[str],
    *,
    cases: Cases | None = None,
    active: Cases | None = None,
    deaths: Cases | None = None,
    start: Mapping[str, float] | None = None,
    bounds: Bounds | None = None,
) -> Fit:
    """Fit a compartment model by least squares. No starting values are needed.

    Parameters
    ----------
    model
        Its parameters keep their values, except the free ones. A free parameter of a `Model` is
        sought from a thousandth of its value to a thousand times it.
    free
        Names of parameters, or of compartments whose size on the first date is to be fitted.
    cases, active, deaths
        Any of them: new cases, people who are cases on each date, and new deaths. New counts are
        matched as running totals. Several series are scaled to the height of the first, so that
        each has the same say; `sse` is then on that scale.
    start
        People by compartment on the first date, as in `simulate`.
    """
    if not isinstance(model, Compartmental):
        raise EpikitError("model must be a compartment model, such as SEAIR(population=1e6).")
    result = _fit(model, free, _observed(cases, active, deaths), start or {}, bounds, lead=0)
    warn(result.cautions)
    return result


def fit_sir(
    cases: Cases | None = None,
    infectious_days: float = 15,
    *,
    active: Cases | None = None,
    population: float | None = None,
) -> Fit:
    """Fit the SIR's transmission and effective population, to new `cases` or to `active` cases.

    One person is infectious one period before the first date. The running total of `cases` is
    matched with N − S, and `active` with I. Give a `population` only for a closed group in which
    every case is seen, such as a school.
    """
    days = check_number("infectious_days", infectious_days, 0, above=True)
    observed = _observed(cases, active, None)
    size = 1e6 if population is None else population
    if population is not None and observed.to_numpy().max() > check_number("population", size):
        raise EpikitError(f"There are more cases than the population of {population:,.0f}.")
    free = ["transmission"] + ["population"] * (population is None)
    model = SIR(size, recovery_rate=1 / days)
    result = _fit(model, free, observed, {"infectious": 1}, None, period_days(observed))
    cautions = list(result.cautions)
    if population is not None and observed.to_numpy().max() < 0.01 * population:
        cautions.append(
            f"With {population:,.0f} people the SIR cannot slow down until a good part of them are "
            "infected, so this curve is just an exponential. Leave population out, and an "
            "effective one is fitted."
        )
    if (observed.iloc[:14] == 0).all(axis=None):
        cautions.append(
            "The SIR starts just before the first date, long before the first case here, which "
            "makes transmission look slow. Leave out the empty dates."
        )
    warn(cautions)
    return replace(result, cautions=tuple(cautions))


def _observed(cases: Cases | None, active: Cases | None, deaths: Cases | None) -> pd.DataFrame:
    given = {
        "cumulative": ("cases", cases),
        "active": ("active", active),
        "dead": ("deaths", deaths),
    }
    series = {
        key: as_cases(values, name) for key, (name, values) in given.items() if values is not None
    }
    if not series:
        raise EpikitError("There is nothing to fit to. Give cases=, active= or deaths=.")
    index = next(iter(series.values())).index
    for each in series.values():
        first_case(each)
        if len(each) != len(index) or (each.index != index).any():
            raise EpikitError("The series must cover the same dates. Cut them to the same stretch.")
    return pd.DataFrame({k: each if k == "active" else each.cumsum() for k, each in series.items()})


def _fit(
    model: Compartmental,
    free: Sequence[str],
    observed: pd.DataFrame,
    start: Mapping[str, float],
    bounds: Bounds | None,
    lead: float,
) -> Fit:
    known = [*model.parameters, *model.compartments[1:]]
    names = [
        check_choice("free name", n, known) for n in ([free] if isinstance(free, str) else free)
    ]
    if not start and not set(names) & set(model.infected):
        start = {model._index_case: 1}
    model._first_state(start)
    if "dead" in observed and "dead" not in model.compartments:
        raise EpikitError("To fit deaths, the model needs a compartment named 'dead'.")
    title = "compartment" if isinstance(model, Model) else type(model).__name__
    diagnosis.require_enough(len(observed), len(names), title, period_name(observed))
    course = CompartmentCourse(model, period_days(observed), lead)
    boxes = {name: _plausible(model, name, observed) for name in names}
    ranges = narrow({name: _limits(name, *box) for name, box in boxes.items()}, bounds)
    fixed = {n: value for n, value in {**model.parameters, **start}.items() if n not in ranges}

    places = {"cumulative": -1, "active": model.compartments.index(model.infected[-1])}
    columns = [places.get(key) or model.compartments.index(key) for key in observed]
    heights, times = observed.abs().max().to_numpy(), course.times(len(observed))
    weights = heights[0] / heights

    @lru_cache(maxsize=8)  # The optimiser asks again for the point whose derivatives it wants.
    def predict_one(*values: float) -> np.ndarray:
        try:
            each, first = course.split(dict(zip(ranges, values, strict=True)) | fixed)
            return (each._solve(times, first)[1:, columns] * weights).ravel()
        except (EpikitError, ArithmeticError):
            return np.full(observed.size, np.inf)

    def predict(params: Mapping[str, Any]) -> np.ndarray:
        return np.array([predict_one(*row) for row in np.hstack([params[n] for n in ranges])])

    target = (observed.to_numpy() * weights).ravel()
    problem = Problem(predict, target, ranges, fixed, np.ones(len(target), dtype=bool), step=1e-5)
    low, high = problem.encode(boxes)
    points = qmc.Sobol(len(ranges), scramble=False).random_base2(min(3 + len(ranges), 8))
    solution = solve(problem, low + (high - low) * points)
    fit = Fit(title.lower(), title, "squares", observed, course, problem, solution)
    if not fit.sse < 1e100:
        raise EpikitError("The model could not be solved for any value tried. Check its flows.")
    doubt = diagnosis.doubt_about_the_end(fit) if "population" in ranges else None
    doubt = doubt or diagnosis.doubt_about_the_parameters(fit)
    cautions = diagnosis.mistaken_series_cautions(fit) + ((doubt,) if doubt else ())
    return replace(fit, identifiable=doubt is None, cautions=cautions)


def _plausible(model: Compartmental, name: str, observed: pd.DataFrame) -> tuple[float, float]:
    height = max(observed.to_numpy().max(), 2)
    if name == "population":
        return height, 30 * height
    if name in model.compartments:
        return 0.5, min(height / 4 + 1, model.population / 2)
    if not isinstance(model, Model):
        return PLAUSIBLE[name]
    value = model.parameters[name] or 0.1
    return value / 10, value * 10


def _limits(name: str, low: float, high: float) -> Range:
    if name == "population":
        return Range(max(low / 2, 1), max(1e10, high))
    return Range(low / 100, 1 if name in SHARES else high * 100)
