"""Ground states of least action."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import scipy.fft
import xarray as xr

from lrix._base.checks import real
from lrix._base.errors import LrixError
from lrix._equations.potential import Potential, make_potential
from lrix._fields import checked_grid, labelled
from lrix._grid import Grid

Operator = Callable[[np.ndarray], np.ndarray]
OMEGAS = {"delta": 4, "inverse_sqrt": 6, "well": 14}  # the paper's potentials, with its ω
_RESIDUAL = 1e-11
_FLOW_ITERATIONS = 200
_MAX_ITERATIONS = 2000


def ground_state(grid: Grid, potential: Any = "delta", omega: float | None = None) -> xr.DataArray:
    """The positive solution of least action of −Δφ + Vφ − φ³ + ωφ = 0.

    Args:
        grid: The paper uses the box (−16, 16).
        potential: V, as in `solve`: a name, a table, a function of x (y, z), an array or a file. It shapes the datum.
            To evolve in it, give it to `solve` too.
        omega: ω. "delta", "inverse_sqrt" and "well" have the paper's by default: 4, 6 and 14. It must exceed −λ₀,
            where λ₀ is the lowest eigenvalue of −Δ + V.

    The attribute `residual` is the equation's residual in H⁻¹, relative to that of φ³. The iteration descends from the
    lowest linear state, so with several separate wells it may end in a local minimum of the action.
    """
    found = make_potential(potential, checked_grid(grid))
    name = found.table.get("name")
    if omega is None and (omega := OMEGAS.get(str(name))) is None:
        raise LrixError(f"The ground state of the potential {found.text} needs a value for omega.")
    singular = name in OMEGAS and grid.ndim == 1
    times_potential = _without_aliasing(found, grid) if singular else partial(np.multiply, found.values(grid))
    omega = real("omega", omega)

    def hamiltonian(phi: np.ndarray) -> np.ndarray:
        return _multiply(grid.k2, phi) + times_potential(phi)

    def smooth(phi: np.ndarray) -> np.ndarray:
        return _multiply(1 / (grid.k2 + max(abs(omega), 1)), phi)

    lowest, phi = _lowest_state(hamiltonian, smooth, grid)
    if omega + lowest <= 1e-9 * max(abs(omega), 1):
        raise LrixError(
            f"There is no ground state for omega = {omega:g}. The lowest eigenvalue of −Δ + V is {lowest:.6g}, "
            f"so give omega > {-lowest + 0.0:.6g}."
        )
    phi, residual = _descend(lambda v: hamiltonian(v) + omega * v, smooth, _localised(phi, grid, omega + lowest))
    text = "user" if name in (None, "stored") else found.text
    return labelled(phi, grid, initial="ground_state", potential=text, omega=omega, residual=residual)


def _multiply(multiplier: np.ndarray, phi: np.ndarray) -> np.ndarray:
    return scipy.fft.irfftn(multiplier[..., : phi.shape[-1] // 2 + 1] * scipy.fft.rfftn(phi), phi.shape)


def _without_aliasing(potential: Potential, grid: Grid) -> Operator:
    """φ ↦ the projection of Vφ on the modes of a 1D grid, computed on twice the points."""
    n = grid.size
    fine = potential.values(Grid(2 * n, grid.bounds))
    # An even grid's Nyquist mode is a cosine: half of it at +N/2 and half at −N/2.
    split = np.where(2 * np.arange(n // 2 + 1) == n, 0.5, 1)

    def times_potential(phi: np.ndarray) -> np.ndarray:
        product = fine * scipy.fft.irfft(split * scipy.fft.rfft(phi), 2 * n)
        return scipy.fft.irfft(scipy.fft.rfft(product)[: n // 2 + 1], n)

    return times_potential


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


def _localised(phi: np.ndarray, grid: Grid, gap: float) -> np.ndarray:
    """The linear state under a bump at its peak, since a flat or symmetric guess would stay so, at a saddle."""
    peak = np.unravel_index(np.argmax(phi), phi.shape)
    if np.ptp(phi) <= 1e-9 * phi.max():
        peak = tuple(np.array(grid.points) // 2)
    for x, at, side in zip(grid.nodes, peak, grid.lengths, strict=True):
        phi = phi * np.exp(-gap * (side / np.pi * np.sin(np.pi * (x - x.flat[at]) / side)) ** 2 / 2)
    return phi


def _descend(operator: Operator, smooth: Operator, phi: np.ndarray) -> tuple[np.ndarray, float]:
    """The normalised gradient flow with an infinite step: solve Aφ̃ = φ³, then scale so that ∫φ̃Aφ̃ = ∫φ̃⁴.

    In a wide, flat well the flow slides the state to the middle very slowly. Newton's method then finishes.
    """
    from scipy.sparse.linalg import cg, minres

    matrix, preconditioner = _flat(operator, phi.shape), _flat(smooth, phi.shape)
    for iteration in range(_MAX_ITERATIONS):
        image = operator(phi)
        factor = np.sqrt((phi * image).sum() / (phi**4).sum())
        phi = factor * phi
        defect = phi**3 - factor * image
        residual = float(np.sqrt((defect * smooth(defect)).sum() / (phi**3 * smooth(phi**3)).sum()))
        if residual <= _RESIDUAL:
            return phi, residual
        if iteration < _FLOW_ITERATIONS or residual > 1e-4:
            step = cg(matrix, defect.ravel(), rtol=1e-4, M=preconditioner)[0]
        else:
            jacobian = matrix - _flat(partial(np.multiply, 3 * phi**2), phi.shape)
            step = minres(jacobian, defect.ravel(), rtol=1e-10, M=preconditioner, maxiter=200)[0]
        phi = phi + step.reshape(phi.shape)
    raise LrixError(
        f"The ground state did not converge: its residual is {residual:.1e} after {_MAX_ITERATIONS} iterations. "
        "The potential may be too flat to hold it in one place, or the grid too coarse for this omega."
    )
