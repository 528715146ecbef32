"""Fit the mixed model to a table of regions."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import pandas as pd

from epikit.data.series import as_table
from epikit.errors import EpikitError, check_choice, warn
from epikit.inference.mixed.algorithm import Estimate, lindstrom_bates
from epikit.inference.mixed.arguments import design_matrices, random_parameters, starting_values
from epikit.inference.mixed.linear import at_limit
from epikit.inference.mixed.model import PARAMETERS, Model
from epikit.inference.mixed.result import MixedFit
from epikit.inference.mixed.start import from_data, from_fixed_effects


def fit_mixed(
    table: pd.DataFrame,
    covariance: str = "diagonal",
    random: Iterable[str] = ("final_size", "rate", "inflection"),
    covariates: Mapping[str, pd.Series] | None = None,
    start: Mapping[str, float] | None = None,
) -> MixedFit:
    """Fit a Richards curve to every region at once, by maximum likelihood (lesson 4).

    Region i's cumulative cases, from its first case on, are normal errors about

        α_i / (1 + k_i·exp(−k_i·γ_i·(t − η_i)))^(1/k_i)

    with `final_size` α, `shape` k, `rate` γ and `inflection` η. Each is a fixed effect, common to
    all regions, plus, if it is random, a normal deviation of the region's own. This is the model
    of Sebrango Rodríguez et al. (2020).

    Parameters
    ----------
    table
        New cases a day or a week, a column a region.
    covariance
        'diagonal' for independent random effects, 'full' to estimate their correlations.
    random
        The parameters that vary between regions: any of the four, or none.
    covariates
        For a parameter, a number for each region on which it depends linearly, such as
        `{"final_size": ek.datasets.population()}`.
    start
        Fixed effects to search from. None are needed; they can lead to another local maximum.
    """
    totals = as_table(table).cumsum()
    full = check_choice("covariance", covariance, ("diagonal", "full")) == "full"
    random = random_parameters(random)
    regions = totals.columns[totals.max() > 0]
    if len(regions) < 2:
        raise EpikitError(
            f"A mixed model needs at least two regions with cases, and the table has "
            f"{len(regions)}. Choose other dates, or use fit_growth for a single region."
        )
    design, names = design_matrices(covariates, regions)
    y = totals[regions].to_numpy().T
    observed = np.logical_or.accumulate(y > 0, axis=1)
    varies = np.isin(PARAMETERS, random)
    free = np.outer(varies, varies) if full else np.diag(varies)
    model = Model(y * observed, observed, design, free)
    if observed.any(axis=0).sum() < 6:
        raise EpikitError(
            "The curve has four parameters, and needs at least 6 days or weeks from the first "
            "case on. Choose a longer stretch."
        )

    begin = from_data(model)
    if start is not None:
        begin = from_fixed_effects(model, starting_values(start, model, names, begin[0]))
    found = lindstrom_bates(model, *begin)

    cautions = tuple(_cautions(model, found, totals.columns.difference(regions, sort=False)))
    warn(cautions)
    return MixedFit(totals, covariance, random, names, regions, model, found, cautions)


def _cautions(model: Model, found: Estimate, empty: pd.Index) -> Iterator[str]:
    if len(empty):
        yield (
            f"No cases in {', '.join(map(str, empty))}: left out of the fit, with a curve and a "
            "forecast of zero."
        )
    if not found.converged:
        yield (
            "The search did not settle, so these are not maximum-likelihood estimates. Try other "
            "random effects, or dates that hold one wave."
        )
    stopped = np.array(PARAMETERS)[at_limit(model, found.beta)[:4]]
    if len(stopped):
        yield (
            f"Stopped at the end of the range allowed: {', '.join(stopped)}. The curves may fit "
            "well, but do not read much into the fixed effects."
        )
