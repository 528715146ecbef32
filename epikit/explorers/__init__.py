"""The lessons' sliders. Each function here returns an `Explorer`, to end a notebook cell with."""

from epikit.explorers.explorer import Explorer

__all__ = [
    "Explorer",
]
