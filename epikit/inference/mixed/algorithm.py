"""The algorithm of Lindstrom and Bates (1990), which alternates between two steps.

1. Given the covariance of the random effects, find the fixed and the random effects.
2. Replace the curves by their tangents there, and find the covariance of that linear model.
"""

from dataclasses import dataclass, replace

import numpy as np

from epikit.inference.mixed.linear import best_covariance, best_effects, log_likelihood, noise
from epikit.inference.mixed.model import Model, Tangent, positive, tangent


@dataclass(frozen=True, eq=False)
class Estimate:
    """The model's parameters at some point of the search."""

    beta: np.ndarray
    g: np.ndarray  # Ψ/σ²
    near: Tangent
    penalised: float  # S = Σ |r_i|² + b_iᵀG⁻¹b_i
    loglik: float
    converged: bool


def lindstrom_bates(model: Model, beta: np.ndarray, phi: np.ndarray, g: np.ndarray) -> Estimate:
    """Alternate until neither step changes anything."""
    now = penalised_least_squares(model, tangent(model, phi), g, beta, 1e-2)
    for rounds in range(100):
        g, gain = best_covariance(model, now.near, now.g, now.beta)
        if gain < 1e-5 and now.converged and rounds:
            return now
        tolerance = float(np.clip(gain / 100, 1e-6, 1e-2))
        now = penalised_least_squares(model, now.near, g, now.beta, tolerance)
    return replace(now, converged=False)


def penalised_least_squares(
    model: Model, near: Tangent, g: np.ndarray, beta: np.ndarray, tolerance: float
) -> Estimate:
    """Minimise S by damped Gauss–Newton steps, until a step promises less than `tolerance`·σ²."""
    size = (model.y**2).sum(axis=1)

    def step(near: Tangent, beta: np.ndarray, damping: np.ndarray):  # type: ignore[no-untyped-def]
        alpha, k, gamma, _ = positive(near.phi)[0].T
        reach = np.stack(
            np.broadcast_arrays(alpha + 1, k + 0.05, gamma + 0.01, model.y.shape[1] / 4)
        )
        extra = (damping * size / reach**2).T
        damped = replace(near, curvature=near.curvature + extra[..., None] * np.eye(4))
        effects = best_effects(model, damped, g, beta)
        return effects, tangent(model, effects.phi)

    effects, near = step(near, beta, np.full(len(size), 1e-2))
    beta, penalised = effects.beta, near.squares.sum() + effects.penalty
    damping = np.full(len(size), 1e-5)
    settled = False
    for _ in range(30):
        effects, trial = step(near, beta, damping)
        expected = near.squares_at(effects.phi)
        promised = penalised - expected.sum() - effects.penalty
        error = trial.squares - expected
        achieved = promised - error.sum()
        if achieved > 0:
            near, beta, penalised = trial, effects.beta, trial.squares.sum() + effects.penalty
        if promised < tolerance * noise(model, penalised):
            settled = True
            break
        share = error * len(error) / promised
        if achieved < 0.5 * promised:
            damping = np.where(share > 0.25, damping * (4 if achieved > 0 else 10), damping)
        else:
            damping = np.where(share < 0.5, damping / 5, damping)
    return Estimate(beta, g, near, penalised, log_likelihood(model, near, g, penalised), settled)
