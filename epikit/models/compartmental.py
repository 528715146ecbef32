"""What all compartment models share. A model says how people flow, and the rest follows."""

import math
import warnings
from collections.abc import Mapping, Sequence
from types import SimpleNamespace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy.integrate import ODEintWarning, odeint

from epikit.errors import EpikitError, check_choice, check_number, check_whole, warn

# People a day, by (from, to). None is the outside: births come from it, and deaths may go to it.
Flows: TypeAlias = Mapping[tuple[str | None, str | None], float]
Start: TypeAlias = Mapping[str, float]
FOR_EVER = np.append(0, np.geomspace(1, 2**20, 21))  # days


class Compartmental:
    """Base of the compartment models. Time is in days, and rates are per day.

    A `start` gives the people in each compartment at t = 0, and everybody else is in the first.
    Without one, there is one infected person.

    Attributes
    ----------
    compartments
        Their names, the susceptible first.
    infected
        Those that hold the infection. Entering the last of them makes a person a case.
    """

    compartments: Sequence[str]
    infected: Sequence[str]
    population: float

    @property
    def parameters(self) -> dict[str, float]:
        """The model's parameters by name."""
        raise NotImplementedError

    def replace(self, **changes: float) -> "Compartmental":
        """The same model with some parameters changed."""
        raise NotImplementedError

    def flows(self, now: Any) -> Flows:
        """People a day along each arrow. `now` has the compartments and `t` as attributes."""
        raise NotImplementedError

    def simulate(self, days: int, **start: float) -> pd.DataFrame:
        """People in each compartment, a row for each t from 0 to `days`."""
        table = self._table(self._days(days), start)
        if start and not any(start.get(name) for name in self.infected):
            warn([f"Nobody is infected at the start. Add {self.infected[0]}=1, for instance."])
        return table[self._columns]

    @property
    def r0(self) -> float:
        """The basic reproduction number: the largest eigenvalue of the next-generation matrix.

        F holds the new infections that one person in each infected compartment causes a day, and V
        the rates at which they move on. The matrix is F·V⁻¹, at t = 0 with everybody susceptible.
        """
        f, v = self._linearised()
        largest = np.abs(np.linalg.eigvals(f @ np.linalg.inv(v + 1e-15 * np.eye(len(v))))).max()
        return math.inf if largest > 1e9 else float(largest)

    @property
    def herd_immunity(self) -> float:
        """The immune share above which an outbreak cannot grow: 1 − 1/R0, or 0 if R0 ≤ 1."""
        return 1 - 1 / max(self.r0, 1)

    def effective_r(self, days: int, **start: float) -> pd.Series:
        """Re(t): R0, scaled by how much less the infected transmit than they would have at first.

        In the SIR that is R0·S/N.
        """
        return self._effective_r(self._table(self._days(days), start))

    def peak(self, compartment: str | None = None, **start: float) -> pd.Series:
        """The `day` on which a compartment is fullest, and its `size`: by default that of cases.

        If it only levels off, as in the SIS, the day is infinite.
        """
        name = check_choice("compartment", compartment or self.infected[-1], self.compartments)
        t = np.append(0, np.geomspace(0.01, FOR_EVER[-1], 2000))
        sizes = self._table(t, start)[name].to_numpy()
        at = int(sizes.argmax())
        if at and sizes[-1] > (1 - 1e-6) * sizes[at]:
            return pd.Series({"day": math.inf, "size": sizes[-1]}, name=name)
        near = self._table(np.r_[0, np.linspace(t[max(at - 1, 0)], t[at + 1], 200)], start)[name]
        return pd.Series({"day": near.idxmax(), "size": near.max()}, name=name)

    def final_size(self, **start: float) -> float:
        """Infections in all, the first ones included. It is infinite if they never stop."""
        return self._in_the_end("infections", start)

    @property
    def _columns(self) -> list[str]:
        return list(self.compartments)

    @staticmethod
    def _days(days: int) -> np.ndarray:
        return np.arange(check_whole("days", days, 0, 1_000_000) + 1)

    def _first_state(self, start: Start) -> np.ndarray:
        """The compartments at t = 0, then two running totals: of infections, and of cases."""
        first, *others = self.compartments
        if first in start:
            raise EpikitError(f"Leave {first} out of the start: it is the rest of the population.")
        state = dict.fromkeys(self.compartments, 0.0)
        for name, people in (start or {self._index_case: 1}).items():
            state[check_choice("starting compartment", name, others)] = check_number(
                name, people, 0
            )
        state[first] = self.population - sum(state.values())
        if state[first] < -1e-9 * self.population:
            raise EpikitError(
                f"The start holds more people than the population, {self.population:g}."
            )
        infected = [state[name] for name in self.infected]
        return np.maximum([*state.values(), sum(infected), infected[-1]], 0)

    @property
    def _index_case(self) -> str:
        return self.infected[-1]

    def _solve(self, t: np.ndarray, start: Start) -> np.ndarray:
        """The state at increasing times, of which the first is 0."""
        names, infected, case = self.compartments, set(self.infected), self.infected[-1]
        slot: dict[str | None, int] = {name: i for i, name in enumerate(names)} | {None: -1}
        now = SimpleNamespace()

        def change(state: np.ndarray, time: float) -> list[float]:
            now.__dict__.update(zip(names, np.maximum(state, 0).tolist(), strict=False), t=time)
            rates = [0.0] * (len(names) + 3)
            for (source, target), people in self.flows(now).items():
                rates[slot[source]] -= people
                rates[slot[target]] += people
                if target in infected and source not in infected:
                    rates[-3] += people
                if target == case:
                    rates[-2] += people
            return rates[:-1]

        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ODEintWarning)
            states, report = odeint(
                change, self._first_state(start), t.astype(float),
                rtol=1e-9, atol=1e-11, mxstep=20_000, full_output=True,
            )  # fmt: skip
        if (len(t) > 1 and t[-1] > 0 and "success" not in report["message"]) or np.isnan(
            states
        ).any():
            raise EpikitError("The equations could not be solved. Check the flows and the rates.")
        if states.min() < -1e-6 * self.population:
            drained = [*names, "infections", "cases"][states.min(axis=0).argmin()]
            raise EpikitError(
                f"The flows take {drained!r} below zero. A flow must stop when the compartment "
                "that it leaves is empty: make it a rate times that compartment."
            )
        return np.maximum(states, 0)

    def _table(self, t: np.ndarray, start: Start) -> pd.DataFrame:
        columns = [*self.compartments, "infections", "confirmed"]
        return pd.DataFrame(self._solve(t, start), pd.Index(t, name="t"), columns)

    def _in_the_end(self, total: str, start: Start) -> float:
        halfway, end = self._table(FOR_EVER, start)[total].iloc[-2:]
        return math.inf if end > 1.01 * halfway else float(end)

    def _infection_and_movement(self, state: Start, t: float) -> tuple[np.ndarray, np.ndarray]:
        """For each infected compartment: new infections a day, and the net outflow otherwise."""
        new, out = dict.fromkeys(self.infected, 0.0), dict.fromkeys(self.infected, 0.0)
        for (source, target), people in self.flows(SimpleNamespace(**state, t=t)).items():
            if source in out:
                out[source] += people
            if target in new:
                if source in out:
                    out[target] -= people
                else:
                    new[target] += people
        return np.array(list(new.values())), np.array(list(out.values()))

    def _linearised(self) -> tuple[np.ndarray, np.ndarray]:
        """F and V, from the flows that a tiny number of people in each compartment cause."""
        tiny = 2.0**-60
        healthy = dict.fromkeys(self.compartments, 0.0) | {self.compartments[0]: self.population}
        none = np.array(self._infection_and_movement(healthy, 0))
        tiny = 1e-9 * self.population if none.any() else tiny  # Imported cases would swamp it.
        some = [self._infection_and_movement(healthy | {name: tiny}, 0) for name in self.infected]
        f, v = (np.array(some) - none).transpose(1, 2, 0) / tiny
        return f, v

    def _effective_r(self, table: pd.DataFrame) -> pd.Series:
        states = table[list(self.compartments)].clip(lower=1e-30)
        at_first = states[list(self.infected)].to_numpy() @ self._linearised()[0].sum(axis=0)
        actual = [
            self._infection_and_movement(state, t)[0].sum()
            for t, state in zip(states.index, states.to_dict("records"), strict=True)
        ]
        share = np.array(actual) / np.maximum(at_first, 1e-300)
        return pd.Series([self.r0] * len(share), table.index, name="effective_r") * share
