"""Coverage and relative WIS of the recommended forecast, on the shipped outbreaks.

usage: python benchmarks/forecasts.py

A cut-off counts if its last two weeks have at least 20 cases.
"""

import pandas as pd

import epikit as ek

provinces = ek.datasets.provinces()
STUDIES = {
    "Cuba's provinces, 2021": (provinces.loc["2020-11-01":], range(75, 260, 14), 10),
    "Ebola, by week": (ek.datasets.ebola().iloc[:-1], range(8, 64, 2), 4),
    "Cuba's provinces, 2020": (provinces.loc[:"2020-12-31"], range(28, 286, 7), 10),
    "Cuba's deaths, 2021": (ek.datasets.cuba()["deaths"]["2021-01-01":], range(21, 205, 7), 10),
}

if __name__ == "__main__":
    scores = {
        name: ek.scoreboard(ek.backtest(data, cutoffs=cutoffs, horizon=ahead, seed=1, min_cases=20))
        for name, (data, cutoffs, ahead) in STUDIES.items()
    }
    print(pd.concat(scores).drop(columns="mape").round(2).to_string())
