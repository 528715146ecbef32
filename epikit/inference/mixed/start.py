"""Where the search begins: fixed effects β, each region's parameters φ, and G = Ψ/σ²."""

from typing import TypeAlias

import numpy as np

from epikit.inference.mixed.linear import best_covariance
from epikit.inference.mixed.model import Model, tangent

Start: TypeAlias = tuple[np.ndarray, np.ndarray, np.ndarray]


def from_data(model: Model) -> Start:
    """Give each region a logistic curve through its own total and its own halfway point."""
    total = model.y.max(axis=1)
    early, halfway, late = (
        (model.y >= share * total[:, None]).argmax(axis=1) for share in (0.25, 0.5, 0.75)
    )
    # A logistic curve takes 2·ln(3)/γ to go from a quarter to three quarters.
    gamma = np.median(2 * np.log(3) / np.maximum(late - early, 1))
    own = np.stack(np.broadcast_arrays(1.1 * total, 1.0, gamma, halfway), axis=1)
    beta = np.zeros(model.design.shape[2])
    beta[:4] = own[:, 0].mean(), 1, gamma, np.average(halfway, weights=total)
    beta = np.clip(beta, *model.limits)
    # Wide random effects and little noise let each region follow its own data at first.
    size = np.sqrt(np.mean(total**2))
    spread = np.array([size, 0.5, gamma / 2, model.y.shape[1] / 6])
    random = model.free.diagonal()
    return beta, np.where(random, own, beta[:4]), np.diag(random * (spread / (0.02 * size)) ** 2)


def from_fixed_effects(model: Model, beta: np.ndarray) -> Start:
    """Put every region on the curve of the given fixed effects, as R's nlme does."""
    phi = model.design @ beta
    near = tangent(model, phi)
    return beta, phi, best_covariance(model, near, np.zeros((4, 4)), beta)[0]
