"""Sebrango Rodríguez et al. (2020): the curves and their band. SSEs are from a SciPy refit."""

import numpy as np
import pytest
from pytest import approx

import epikit as ek

pytestmark = pytest.mark.usefixtures("quiet")
DAYS = [25, 30, 35, 40, 45, 50]
LOGISTIC = [844.65, 1428.40, 1774.49, 2029.57, 2093.74, 2726.42]
RICHARDS = [839.82, 1428.39, 1599.84, 2029.55, 2082.37, 2723.31]


def fit(cuba, days, model="generalized_logistic", **options):
    return ek.fit_growth(cuba.iloc[:days], model, "incidence", initial=3, **options)


@pytest.mark.parametrize(
    ("days", "logistic", "richards"), list(zip(DAYS, LOGISTIC, RICHARDS, strict=True))
)
def test_tables_1_and_2(cuba, days, logistic, richards):
    assert fit(cuba, days).sse == approx(logistic, abs=0.02)
    assert fit(cuba, days, "generalized_richards").sse <= richards + 0.02
    if days >= 40:
        assert fit(cuba, days).final_size == approx(2000, rel=0.1)


def test_30_days_do_not_determine_the_final_size(cuba):
    assert not fit(cuba, 30).identifiable
    assert fit(cuba, 30, "generalized_richards").sse == approx(1414.15, abs=0.02)
    abrupt = fit(cuba, 30, "generalized_richards", bounds={"shape": (0.01, 100)})
    assert [abrupt.sse, abrupt.final_size] == approx([1367.23, 565], abs=0.6)
    assert not abrupt.identifiable


def test_the_95_per_cent_band_holds_58_per_cent(cuba):
    held = [
        fit(cuba, n).bootstrap(200, seed).forecast(10).score(cuba.iloc[n : n + 10])["coverage_95"]
        for n in DAYS
        for seed in range(4)
    ]
    assert np.mean(held) == approx(0.58, abs=0.04)
