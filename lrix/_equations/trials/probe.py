"""Whether an equation is still the one behind a result of `solve`."""

from dataclasses import replace

import numpy as np

from lrix._equations.definition.equation import Equation
from lrix._equations.evaluation.model import sample
from lrix._equations.rough import trial_field
from lrix._functions.hidden import on_trial
from lrix._grid import Grid


def probe(equation: Equation, grid: Grid) -> np.ndarray | None:
    """A few numbers that change if L or N does. None if they cannot be had from made-up parameters."""
    model = replace(sample(equation, grid.ndim), grid=grid).for_products()
    try:
        with on_trial(), model.frame():
            c, weights = trial_field(model, 0.9), trial_field(model, 1.0, seed=1)
            terms = [model.symbol * c, *(model.forcing(size * c, 0.37) for size in (1, 1e-3, 30, 2e3))]
            found = [[np.linalg.norm(term), np.linalg.norm(term + (1 + 2j) * weights)] for term in terms]
    except Exception:
        return None
    return np.nan_to_num(np.ravel(found), nan=-1, posinf=-1)


def is_same_probe(before: np.ndarray | None, after: np.ndarray | None) -> bool:
    return before is None or (after is not None and np.allclose(before, after, rtol=1e-9, atol=0))
