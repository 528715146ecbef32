"""The values that a parameter may take, and the scale on which to search them."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Range:
    """From `low` to `high`. With `log`, a fit searches log(value + shift) and not the value."""

    low: float
    high: float
    log: bool = True
    shift: float = 0

    def encode(self, value: np.ndarray | float) -> np.ndarray:
        """The value on the scale of the search."""
        inside = np.clip(value, self.low, self.high)
        return np.log(inside + self.shift) if self.log else np.asarray(inside, dtype=float)

    def decode(self, x: np.ndarray) -> np.ndarray:
        """Back from the scale of the search."""
        return np.exp(x) - self.shift if self.log else x
