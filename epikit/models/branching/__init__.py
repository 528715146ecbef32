"""Outbreaks as family trees, in which chance matters (lesson 3).

`m` is the mean number of people whom one case infects. Offspring are Poisson; with `dispersion` k
they are negative binomial, with variance m + m²/k; and in place of `m` a table may give the
probabilities of 0, 1, 2, ... offspring.
"""

from epikit.models.branching.galton_watson import (
    extinction_probability,
    extinction_time,
    generations,
    generations_to_extinction,
    outbreak_risk,
    total_size,
)
from epikit.models.branching.paths import Paths
from epikit.models.branching.processes import exact_mean, simulate, tree
from epikit.models.branching.stochastic_sir import simulate_sir

__all__ = [
    "Paths",
    "exact_mean",
    "extinction_probability",
    "extinction_time",
    "generations",
    "generations_to_extinction",
    "outbreak_risk",
    "simulate",
    "simulate_sir",
    "total_size",
    "tree",
]
