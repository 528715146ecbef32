"""The linear mixed model that approximates the curves near their present parameters.

The covariance of the random effects is carried as G = Ψ/σ², which lets σ² be solved for exactly.
A parameter that is not random has a row and a column of zeros, and G is never inverted.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import lsq_linear, minimize

from epikit.inference.mixed.model import Model, Tangent, times


@dataclass(frozen=True, eq=False)
class Effects:
    """Fixed and random effects under a given G."""

    beta: np.ndarray
    phi: np.ndarray  # φ_i = A_i·β + b_i
    pull: np.ndarray  # v_i, such that b_i = G·v_i
    penalty: float  # Σ b_iᵀG⁻¹b_i
    weight: np.ndarray  # W_i: what region i says about A_i·β, through noise and random effects


def best_effects(
    model: Model, near: Tangent, g: np.ndarray, beta: np.ndarray, held: np.ndarray | None = None
) -> Effects:
    """Minimise Σ |r_i − J_i·δ_i|² + b_iᵀG⁻¹b_i, where δ_i is the change in φ_i.

    The fixed effects stay within their limits; or, given `held`, those stay as they are in `beta`
    and the others are free.
    """
    a, h = model.design, near.curvature
    # (I + H·G)·[W, v] = [H, g + H·b]
    target = near.slope + times(h, near.phi - a @ beta)
    solved = np.linalg.solve(np.eye(4) + h @ g, np.concatenate([h, target[..., None]], axis=2))
    weight, pull = solved[..., :4], solved[..., 4]
    # (Σ AᵀWA)·Δβ = Σ Aᵀv
    matrix, vector = (a.mT @ weight @ a).sum(axis=0), times(a.mT, pull).sum(axis=0)
    if held is None:
        moved = _within_limits(matrix, vector, beta, *model.limits)
    else:
        moved = beta + inverse(matrix * np.outer(~held, ~held)) @ (vector * ~held)
    pull = pull - times(weight, a @ (moved - beta))
    # b = G·v
    b = pull @ g
    return Effects(moved, a @ moved + b, pull, float((b * pull).sum()), weight)


def noise(model: Model, penalised: float) -> float:
    """σ² = S/N, where S is the penalised sum of squares. An exact fit leaves it just above zero."""
    return max(penalised, 0) / model.n + 1e-12 * model.y.max() ** 2


def log_likelihood(model: Model, near: Tangent, g: np.ndarray, penalised: float) -> float:
    """The log-likelihood with the random effects integrated out, at the best σ²."""
    # −2ℓ = N·ln(2πσ²) + N + Σ ln|I + H_i·G|
    spread = np.linalg.slogdet(np.eye(4) + near.curvature @ g)[1].sum()
    return -float(model.n * (np.log(2 * np.pi * noise(model, penalised)) + 1) + spread) / 2


def best_covariance(
    model: Model, near: Tangent, g: np.ndarray, beta: np.ndarray
) -> tuple[np.ndarray, float]:
    """The G that maximises the linear model's likelihood, and the likelihood's gain over `g`."""
    if not model.free.any():
        return g, 0.0
    held = at_limit(model, beta)
    entries = np.tril(model.free)

    def loglik(g: np.ndarray) -> tuple[float, np.ndarray, Effects]:
        effects = best_effects(model, near, g, beta, held)
        penalised = near.squares_at(effects.phi).sum() + effects.penalty
        # ∂ℓ/∂G = ½ Σ (v_i·v_iᵀ/σ² − W_i)
        pulls = effects.pull.T @ effects.pull / noise(model, penalised)
        gradient = (pulls - effects.weight.sum(axis=0)) / 2
        return log_likelihood(model, near, g, penalised), gradient, effects

    before, _, effects = loglik(g)
    # G = ΛΛᵀ is a covariance for any triangular Λ. Λ = B·L, where the basis B is chosen so that
    # each entry of L matters about as much as the others.
    spread = g + np.diag(1 / (effects.weight.diagonal(0, 1, 2).mean(axis=0).clip(1e-12))) * 0.1
    basis = np.linalg.cholesky(spread)

    def factor(x: np.ndarray) -> np.ndarray:
        lower = np.zeros((4, 4))
        lower[entries] = x
        return basis @ lower

    def cost(x: np.ndarray) -> tuple[float, np.ndarray]:
        root = factor(x)
        value, gradient, _ = loglik(root @ root.T)
        # ∂ℓ/∂L = 2·Bᵀ·(∂ℓ/∂G)·Λ
        return (before - value) / len(near.phi), -2 * (basis.T @ gradient @ root)[entries] / len(
            near.phi
        )

    # The start is a little wider than `g`: from a variance of exactly zero there is no slope.
    found = minimize(
        cost,
        np.eye(4)[entries],
        jac=True,
        method="L-BFGS-B",
        options={"ftol": 1e-9, "gtol": 1e-5, "maxiter": 50},
    )
    root = factor(found.x)
    return (root @ root.T, -found.fun * len(near.phi)) if found.fun < 0 else (g, 0.0)


def at_limit(model: Model, beta: np.ndarray) -> np.ndarray:
    """Which fixed effects are at an end of their range."""
    low, high = model.limits
    return (beta <= low) | (beta >= high)


def inverse(matrix: np.ndarray) -> np.ndarray:
    """Invert an information matrix, whatever its units, and even if it is singular."""
    scale = np.sqrt(np.maximum(matrix.diagonal(), 1e-30))
    units = np.outer(scale, scale)
    return np.linalg.inv(matrix / units + 1e-11 * np.eye(len(matrix))) / units


def _within_limits(
    matrix: np.ndarray, vector: np.ndarray, beta: np.ndarray, low: np.ndarray, high: np.ndarray
) -> np.ndarray:
    """β + Δβ, where matrix·Δβ = vector as nearly as the limits allow."""
    moved = beta + inverse(matrix) @ vector
    if ((low <= moved) & (moved <= high)).all():
        return moved
    scale = np.sqrt(np.maximum(matrix.diagonal(), 1e-30))
    values, axes = np.linalg.eigh(matrix / np.outer(scale, scale))
    root = np.sqrt(np.maximum(values, 1e-11))
    found = lsq_linear(
        (axes * root).T,
        axes.T @ (vector / scale) / root,
        ((low - beta) * scale, (high - beta) * scale),
        method="bvls",
    )
    moved = np.clip(beta + found.x / scale, low, high)
    return np.select([found.active_mask < 0, found.active_mask > 0], [low, high], moved)
