"""A compartment model of your own, from its flows (lesson 2)."""

from collections.abc import Callable, Mapping, Sequence
from types import SimpleNamespace
from typing import Any

from epikit.errors import EpikitError, check_choice, check_number
from epikit.models.compartmental import Compartmental, Flows

RESERVED = ("t", "days", "compartment", "infections", "confirmed", "cumulative", "incidence")


class Model(Compartmental):
    """A model that simulates and fits as the built-in ones do.

    Parameters
    ----------
    flows
        `flows(now, p)` returns people a day by `(from, to)`, with None for the outside. `now` has
        the compartments and `t` as attributes, and `p` the parameters.
    compartments
        Their names, the susceptible first.
    infected
        Those that hold the infection; by default all between the first and the last, or the second
        of two. Entering the last of them makes a person a case.
    population, **parameters
        Numbers, zero or more.
    """

    def __init__(
        self,
        flows: Callable[[Any, Any], Flows],
        compartments: Sequence[str],
        infected: Sequence[str] | None = None,
        *,
        population: float,
        **parameters: float,
    ) -> None:
        self.compartments = names = tuple(compartments)
        if len(set(names)) < max(len(names), 2) or isinstance(compartments, str):
            raise EpikitError("compartments must be a list of two or more different names.")
        for name in names:
            if not str(name).isidentifier() or name in (*RESERVED, *parameters, "population"):
                raise EpikitError(
                    f"{name!r} cannot name a compartment: choose another single word."
                )
        chosen = [infected] if isinstance(infected, str) else infected or names[1:-1] or names[1:]
        self.infected = tuple(check_choice("infected compartment", n, names[1:]) for n in chosen)
        self.population = check_number("population", population, 1)
        values = {name: check_number(name, value, 0) for name, value in parameters.items()}
        self._p = SimpleNamespace(population=self.population, **values)
        self._flows = flows
        self._check_flows()

    @property
    def parameters(self) -> dict[str, float]:
        return dict(vars(self._p))

    def replace(self, **changes: float) -> "Model":
        for name in changes:
            check_choice("parameter", name, self.parameters)
        return Model(self._flows, self.compartments, self.infected, **self.parameters | changes)

    def flows(self, now: Any) -> Flows:
        return self._flows(now, self._p)

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value:g}" for name, value in self.parameters.items())
        return f"Model({' → '.join(self.compartments)}; {values})"

    def _check_flows(self) -> None:
        share = self.population / len(self.compartments)
        try:
            found = self.flows(SimpleNamespace(**dict.fromkeys(self.compartments, share), t=0.0))
        except AttributeError as error:
            raise EpikitError(
                f"The flows ask for {error.name!r}. The compartments are "
                f"{', '.join(self.compartments)}; the parameters are {', '.join(self.parameters)}."
            ) from None
        pairs = isinstance(found, Mapping) and all(type(k) is tuple and len(k) == 2 for k in found)
        if not pairs:
            raise EpikitError('flows must return a dict such as {("from", "to"): people a day}.')
        for arrow, people in found.items():
            for name in arrow:
                if name is not None:
                    check_choice("compartment", name, self.compartments)
            check_number(f"The flow {arrow}", people)
