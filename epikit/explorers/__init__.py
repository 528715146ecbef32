"""The lessons' sliders. Each function here returns an `Explorer`, to end a notebook cell with."""

from epikit.explorers.advisers import infectious_period, report_date, richards_shape
from epikit.explorers.chance import (
    epidemic_fan,
    generation_times,
    imported_risk,
    outbreak_tree,
    rt_window,
)
from epikit.explorers.compartments import (
    chain_of_infection,
    government_and_perception,
    hidden_epidemic,
    seair_by_hand,
    simple_models,
)
from epikit.explorers.controls import Action, Choice, Slider, Toggle
from epikit.explorers.explorer import Explorer
from epikit.explorers.growth import curve_shapes, days_of_data, fit_by_hand, one_outlier, smoothing
from epikit.explorers.outbreak import Outbreak
from epikit.explorers.uncertainty import bootstrap_histograms, forecast_fan, pooled_or_separate

__all__ = [
    "Action",
    "Choice",
    "Explorer",
    "Outbreak",
    "Slider",
    "Toggle",
    "bootstrap_histograms",
    "chain_of_infection",
    "curve_shapes",
    "days_of_data",
    "epidemic_fan",
    "fit_by_hand",
    "forecast_fan",
    "generation_times",
    "government_and_perception",
    "hidden_epidemic",
    "imported_risk",
    "infectious_period",
    "one_outlier",
    "outbreak_tree",
    "pooled_or_separate",
    "report_date",
    "richards_shape",
    "rt_window",
    "seair_by_hand",
    "simple_models",
    "smoothing",
]
