"""A first estimate of a scheme's orders on rough data. They contradict nothing."""

from collections.abc import Sequence

import numpy as np

from lrix._base.typeset import raised
from lrix._checking.findings import Finding, along
from lrix._checking.running import Runner
from lrix._equations.evaluation.model import Model
from lrix._equations.rough import rough_states

_TITLE = "Order, rough data"
_COUNTS = np.array([22, 46, 94, 190])  # even, and with no other common factor, so that they share no resonance
_FINEST = 8 * 190 + 6
_HEIGHT = 0.4  # the data's root mean square, which is that of the norm 1 on (−π, π)
_NOISE = 1e-11


def unmeasured(alphas: Sequence[float], reason: str) -> Finding:
    nothing = along("alpha", alphas, np.full(len(alphas), np.nan))
    return Finding(_TITLE, f"not measured: {reason}", {"rough_order": nothing, "rough_order_spread": nothing})


def rough_orders(runner: Runner, model: Model, alphas: Sequence[float]) -> Finding:
    """Against the scheme's own run with a far smaller step: the smooth order has shown where that converges to."""
    seeds, span = 3 if model.grid.size <= 1024 else 1, 0.93 / max(runner.trial.nonlinear_rate, 1)
    alpha, seed = np.repeat(alphas, seeds), np.tile(np.arange(seeds), len(alphas))
    data = rough_states(model.equation, model.grid, alpha, seed, _HEIGHT * model.grid.volume**0.5)
    *runs, finest = (
        runner.solved(model, data, span / steps, steps, tol=1e-12).reshape(len(alphas), seeds, -1)
        for steps in (*_COUNTS.tolist(), _FINEST)
    )
    errors = np.linalg.norm(np.array(runs) - finest, axis=-1) / np.linalg.norm(finest, axis=-1)
    orders, spreads = np.array([_fit(errors[:, index]) for index in range(len(alphas))]).T
    variables = {"rough_order": along("alpha", alphas, orders), "rough_order_spread": along("alpha", alphas, spreads)}

    lost = ~(errors < 1).all(axis=(0, 2))
    shown = [
        f"{order:.1f} ± {max(spread, 0.1):.1f}" if np.isfinite(order) else "unstable" if gone else "exact"
        for order, spread, gone in zip(orders, spreads, lost, strict=True)
    ]
    listed = ", ".join(f"{text} in H{raised(f'{alpha:g}')}" for text, alpha in zip(shown, alphas, strict=True))
    note = f"A first estimate of the L² error's order, from {len(_COUNTS)} step sizes on {model.grid}"
    if np.abs(model.symbol).max() * span / _COUNTS[-1] < 2 * np.pi:
        note += ". That grid is too coarse for roughness to show fully"
    return Finding(_TITLE, f"{listed}. {note}", variables)


def _fit(errors: np.ndarray) -> tuple[float, float]:
    """From errors [step, seed]: the slope, and the standard error of those between neighbouring steps."""
    if not ((errors > _NOISE) & (errors < 1)).all():
        return np.nan, np.nan
    x, y = -np.log(_COUNTS), np.log(errors)
    slopes = np.diff(y, axis=0) / np.diff(x)[:, None]
    return np.polyfit(x, y.mean(axis=1), 1)[0], slopes.std(ddof=1) / np.sqrt(len(slopes))
