"""The positive state of least action at a given ω."""

import warnings
from functools import partial
from typing import Any

import numpy as np

from lrix._base.errors import LrixError
from lrix._grid import Grid
from lrix.initial._ground_state.hamiltonian import Hamiltonian, Operator, localised, multiply

_RESIDUAL = 1e-11
_FLOW_ITERATIONS = 200
_MAX_ITERATIONS = 2000


def least_action(hamiltonian: Hamiltonian, omega: float, mu: float, power: int) -> tuple[np.ndarray, float]:
    """The state and its residual. That for μ = −1 is found, and scaled."""
    grid, bottom = hamiltonian.grid, hamiltonian.symbol.min()
    smooth = partial(multiply, 1 / (hamiltonian.symbol - bottom + max(abs(omega + bottom), 1)))
    lowest, phi = _lowest_state(hamiltonian, smooth, grid)
    if omega + lowest <= 1e-9 * max(abs(omega), 1):
        raise LrixError(
            f"There is no ground state for omega = {omega:g}. The lowest eigenvalue of the linear part is "
            f"{lowest:.6g}, so give omega > {-lowest + 0.0:.6g}."
        )
    phi, residual = _descend(lambda v: hamiltonian(v) + omega * v, smooth, localised(phi, grid, omega + lowest), power)
    return phi / (-mu) ** (0.5 / power), residual


def _flat(operator: Operator, shape: tuple[int, ...]) -> Any:
    from scipy.sparse.linalg import LinearOperator

    size = int(np.prod(shape))
    return LinearOperator((size, size), lambda v: operator(v.reshape(shape).astype(float)).ravel(), dtype=float)


def _lowest_state(hamiltonian: Operator, smooth: Operator, grid: Grid) -> tuple[float, np.ndarray]:
    from scipy.sparse.linalg import lobpcg

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # on the last digits of the vector, which is only a first guess
        values, vectors = lobpcg(
            _flat(hamiltonian, grid.points),
            np.ones((grid.size, 1)),
            M=_flat(smooth, grid.points),
            largest=False,
            tol=1e-7,
            maxiter=500,
        )
    return float(values[0]), np.abs(vectors[:, 0]).reshape(grid.points)


def _descend(operator: Operator, smooth: Operator, phi: np.ndarray, power: int) -> tuple[np.ndarray, float]:
    """The normalised gradient flow with an infinite step: solve Aφ̃ = φ^{2p+1}, and scale so that ∫φ̃Aφ̃ = ∫φ̃^{2p+2}.

    In a wide, flat well the flow slides the state to the middle very slowly. Newton's method then finishes.
    """
    from scipy.sparse.linalg import cg, minres

    matrix, preconditioner = _flat(operator, phi.shape), _flat(smooth, phi.shape)
    for iteration in range(_MAX_ITERATIONS):
        image = operator(phi)
        factor = ((phi * image).sum() / (phi ** (2 * power + 2)).sum()) ** (0.5 / power)
        phi = factor * phi
        force = phi ** (2 * power + 1)
        defect = force - factor * image
        residual = float(np.sqrt((defect * smooth(defect)).sum() / (force * smooth(force)).sum()))
        if residual <= _RESIDUAL:
            return phi, residual
        if iteration < _FLOW_ITERATIONS or residual > 1e-4:
            step = cg(matrix, defect.ravel(), rtol=1e-4, M=preconditioner)[0]
        else:
            jacobian = matrix - _flat(partial(np.multiply, (2 * power + 1) * phi ** (2 * power)), phi.shape)
            step = minres(jacobian, defect.ravel(), rtol=1e-10, M=preconditioner, maxiter=200)[0]
        phi = phi + step.reshape(phi.shape)
    raise LrixError(
        f"The ground state did not converge: its residual is {residual:.1e} after {_MAX_ITERATIONS} iterations. "
        "The potential may be too flat to hold it in one place, or the grid too coarse for this omega."
    )
