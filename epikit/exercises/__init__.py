"""Checks, hints and solutions. The exercises themselves are in `exercises/source`."""

from epikit.exercises.sheet import Sheet

__all__ = ["Sheet"]
