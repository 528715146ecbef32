"""A hands-on course in mathematical epidemiology. The usual import is `import epikit as ek`."""

import importlib
from typing import Any

from epikit.data import datasets
from epikit.data.reader import read_cases, read_regions
from epikit.data.smoothing import active_cases, smooth
from epikit.errors import EpikitError, EpikitWarning
from epikit.inference.fit import Fit
from epikit.inference.growth import fit_growth, r0_from_growth
from epikit.inference.mixed.fitting import fit_mixed
from epikit.inference.mixed.result import MixedFit
from epikit.models.curves import growth_curve

__all__ = [
    "EpikitError",
    "EpikitWarning",
    "active_cases",
    "datasets",
    "Fit",
    "MixedFit",
    "fit_growth",
    "fit_mixed",
    "growth_curve",
    "r0_from_growth",
    "read_cases",
    "read_regions",
    "smooth",
]


def __getattr__(name: str) -> Any:
    """Load what needs Matplotlib or ipywidgets on first use, so that a plain script does not."""
    if name in ("plots", "explorers"):
        return importlib.import_module(f"epikit.{name}")
    if name == "start_lesson":
        return importlib.import_module("epikit.explorers.notebook").start_lesson
    raise AttributeError(f"module 'epikit' has no attribute {name!r}")
