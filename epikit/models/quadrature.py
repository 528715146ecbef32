"""The generalized Richards equation, dC/dt = r C^p (1 − (C/K)^a), solved without time steps.

It has no closed form, but it separates. Put z = logit((C/K)^a), b = (1 − p)/a and
τ = a r K^(p−1) t; then dτ/dz = expit(z)^b. So the time of each z is an integral, and z at any
time follows by interpolation. That takes a few array operations for any number of parameter
sets at once, and stiff parameters cost no more than easy ones.
"""

import numpy as np
from scipy.special import exprel

NODES = np.linspace(0, 1, 96) ** 1.3  # closer together at the start, where the integrand is steep
EARLY = -14.0  # Below this z the brake (C/K)^a is under one in a million, and is left out.


def softplus(x: np.ndarray) -> np.ndarray:
    """log(1 + e^x), without overflow."""
    return np.maximum(x, 0) + np.log1p(np.exp(-np.abs(x)))


def level(cases: np.ndarray, final_size: np.ndarray, shape: np.ndarray) -> np.ndarray:
    """z at a cumulative count."""
    x = shape * np.maximum(np.log(final_size / cases), 1e-9)
    return -x - np.log(-np.expm1(-x))


def clock(first: np.ndarray, last: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, ...]:
    """Nodes z up to `last`, the τ at which each is reached from `first`, and dτ/dz there.

    The arguments are columns, with a row for each set of parameters.
    """
    start = np.maximum(first, np.minimum(EARLY, last))
    early = np.exp(b * np.minimum(start, 0)) * (start - first) * exprel(b * (first - start))
    z = start + (last - start) * NODES
    log_u = -softplus(-z)
    slope = np.exp(b * log_u)
    bend = -b * np.expm1(log_u) * slope
    # The trapezoid rule with its end correction, which makes it of fourth order.
    h = np.diff(z)
    steps = h / 2 * (slope[:, 1:] + slope[:, :-1]) - h**2 / 12 * np.diff(bend)
    return z, np.cumsum(np.hstack([early, np.maximum(steps, 1e-300)]), axis=1), slope


def level_at(tau: np.ndarray, first: np.ndarray, b: np.ndarray) -> np.ndarray:
    """z at times τ ≥ 0, a row for each set of parameters; NaN while z is below `EARLY`."""
    z, times, slope = clock(first, np.maximum(first, np.log1p(np.abs(b))) + 8, b)
    inside = np.clip(tau, times[:, :1], times[:, -1:])
    # One search serves all rows, once each row's times are moved into an interval of their own.
    row = np.arange(len(z))[:, None]
    found = np.searchsorted(
        (2 * row + times / times[:, -1:]).flat, 2 * row + inside / times[:, -1:]
    )
    right = np.clip(found, row * len(NODES) + 1, (row + 1) * len(NODES) - 1)
    left = right - 1
    # Cubic Hermite interpolation between the two nodes.
    h = np.maximum(times.take(right) - times.take(left), 1e-300)
    s = np.clip((inside - times.take(left)) / h, 0, 1)
    rise = z.take(right) - z.take(left)
    out, back = h / slope.take(left) - rise, h / slope.take(right) - rise
    between = z.take(left) + s * (rise + (1 - s) * ((1 - s) * out - s * back))
    return np.where(tau < times[:, :1], np.nan, between + (tau - inside) / slope[:, -1:])
