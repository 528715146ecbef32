"""Mesejo-Chiong and León-Mecías (2020): printed values, and those of an independent refit."""

import pytest
from pytest import approx

import epikit as ek

pytestmark = pytest.mark.usefixtures("quiet")

# Days, then the bisquare columns of Table 1 (γ, C0) and Table 2 (γq, q, C0^q), then LAR's γ.
TABLES = [
    (21, 0.22417, 3.04889, 0.0457, 0.1222, 1.05, 0.19922),
    (28, 0.13397, 12.7045, 0.2043, 0.3069, 1, 0.14568),
    (35, 0.10897, 22.3276, 0.2045, 0.3065, 1, 0.10706),
    (42, 0.08409, 42.8058, 0.2837, 0.3536, 1, 0.08786),
    (49, 0.06544, 75.0492, 0.5297, 0.4432, 1, 0.07088),
    (61, 0.04448, 153.262, 1.3627, 0.5797, 1, 0.04678),
]


@pytest.mark.parametrize(("days", "rate", "initial", "qr", "q", "c0q", "lar_rate"), TABLES)
def test_tables_1_and_2(cuba, days, rate, initial, qr, q, c0q, lar_rate):
    known = cuba.iloc[:days]
    plain = ek.fit_growth(known, "exponential", loss="bisquare").params
    assert plain["rate"] == approx(rate, abs=2e-5)
    assert plain["initial"] == approx(initial, rel=2e-4)
    r, p, c0 = ek.fit_growth(known, "generalized_exponential", loss="bisquare").params
    assert [r * (1 - p), 1 - p] == approx([qr, q], abs=1.5e-4)
    assert c0 ** (1 - p) == approx(c0q, abs=0.005)
    # LAR's optimum is flat, and the paper's solver stopped short of it.
    assert ek.fit_growth(known, "exponential", loss="lar").params["rate"] == approx(
        lar_rate, rel=0.03
    )


@pytest.mark.parametrize(
    ("model", "size", "rmse", "size_by_squares"),
    [
        ("logistic", 1866, 25.90, 1847),
        ("generalized_logistic", 2000, 12.16, 1990),
        ("richards", 2056, 12.84, 2026),
        ("generalized_richards", 2000, 12.27, 1990),
        ("gompertz", 2189, 16.24, 2161),
        # It is the Gompertz again, but its RMSE divides by 61 − 4 and not by 61 − 3.
        ("generalized_gompertz", 2187, 16.24 * (58 / 57) ** 0.5, 2161),
    ],
)
def test_61_days(cuba, model, size, rmse, size_by_squares):
    bounds = {"shape": (0, 1)} if model == "generalized_richards" else None
    fit = ek.fit_growth(cuba, model, loss="lar", bounds=bounds)
    assert fit.final_size == approx(size, rel=0.002)
    assert fit.rmse == approx(rmse, abs=0.05)
    assert 34.3 < fit.inflection + 1 < 37.6
    assert fit.identifiable
    assert ek.fit_growth(cuba, model, bounds=bounds).final_size == approx(size_by_squares, abs=1)


@pytest.mark.parametrize(
    ("days", "logistic", "gompertz"),
    [(21, 373, 1802), (28, 652, 1401), (35, 1219, 2305), (42, 1460, 2023), (49, 1608, 1873)],
)
def test_forecasts_of_day_61(cuba, days, logistic, gompertz):
    tested = ek.backtest(cuba, ["logistic", "gompertz"], [days], horizon=61 - days)
    assert tested["predicted"].tolist() == approx([logistic, gompertz], abs=1)
    assert tested["actual"].tolist() == [1783, 1783]
    [holds] = ek.bracket(cuba.to_frame(), [days], horizon=61 - days)["holds"]
    assert holds == (logistic <= 1783 <= gompertz)
