"""The orders that the paper behind `slri1` and `slri2` proves for the cubic equation and a solution in H^α."""

import numpy as np


def proven_order(scheme: str, alpha: np.ndarray, norm: str, ndim: int) -> np.ndarray:
    """The supremum of the proven orders, or NaN where no theorem applies."""
    if norm not in ("l2", "h1"):
        return np.full_like(alpha, np.nan)
    if scheme == "slri1" and norm == "l2":  # order 1 + γ needs α ≥ 1 + γ + max(γ, d/4)
        order, holds = np.minimum(alpha - ndim / 4, (alpha + 1) / 2), alpha >= 1 + ndim / 4
    elif scheme == "slri1":  # order 1 + γ needs α ≥ 2 + 2γ, and α > 1 + d/2
        order, holds = alpha / 2, (alpha >= 2) & (alpha > 1 + ndim / 2)
    elif scheme == "slri2":
        in_h1 = (alpha >= 3) & (alpha > 2 + ndim / 2)
        order, holds = np.full_like(alpha, 2), alpha >= 2 + ndim / 4 if norm == "l2" else in_h1
    else:
        return np.full_like(alpha, np.nan)
    return np.where(holds, np.minimum(order, 2), np.nan)
