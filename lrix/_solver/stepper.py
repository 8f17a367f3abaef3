"""The arrays behind a batch of members, and the kernels that advance them."""

import traceback
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from lrix import _spectral
from lrix._grid import Grid
from lrix._schemes import Scheme
from lrix._schemes.kernel import FAILED, Kernel, Workspace
from lrix._schemes.loop import State, compiled_loop, interpreted_loop
from lrix._solver.problem import Problem
from lrix._solver.storage import Storage

MASS_GROWTH = 100  # a member whose mass grows by more than this factor has diverged
_SNAPSHOT_POINTS = 2**16


def _tabulate(kernel: Kernel, grid: Grid, storage: Storage, tau: float) -> np.ndarray:
    """A kernel's multipliers [row, k]. They are even, so they are computed for k ≥ 0 and mirrored."""
    if kernel.galerkin:
        rows = kernel.multipliers(grid.wavenumbers[0], tau)
    else:
        rows = kernel.multipliers(grid.k2[tuple(slice(n // 2 + 1) for n in grid.points)], tau)
    mirror = ... if kernel.galerkin else tuple(np.abs(m) for m in grid.modes)
    table = storage.zeros(len(rows))
    for target, row in zip(storage.view(table), rows, strict=True):
        target[...] = row[mirror]
    return table


def describe(error: BaseException) -> str:
    """One line on an exception and where it was raised."""
    frames = traceback.extract_tb(error.__traceback__)
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}{place}"


def fields_needed(scheme: Scheme) -> int:
    """About how many fields of the grid's size one member occupies while it runs."""
    kernel = scheme._kernel or (scheme.base or scheme)._kernel
    return (14 + kernel.slots) * (2 if kernel.galerkin else 1) if kernel else 24


class Stepper:
    """Members that share a scheme and τ, advanced together from the coefficients `c[member, *grid.points]`.

    A batch of one is no special case. A user's scheme must run in batches of one, so that an exception in it
    belongs to one member.
    """

    def __init__(
        self, scheme: Scheme, problem: Problem, tau: float, mu: np.ndarray, c: np.ndarray, threads: int = 1
    ) -> None:
        base = scheme.base or scheme
        self._problem, self._two_step = problem, scheme.base is not None
        self._general = self._two_step and scheme._kernel is None
        self._grid = grid = problem.grid
        if base._kernel and base._kernel.galerkin:
            self._grid = grid = Grid(2 * grid.size, grid.bounds)
            c = _spectral.resize(c * (2 * np.abs(problem.grid.modes[0]) < problem.grid.size), grid.points)
        self._storage = storage = Storage(grid.points)
        members = len(c)
        self.n = 0
        self.message = ""
        self.status = np.zeros(members, np.int64)
        self.iterations = np.zeros(members, np.int64)

        levels = storage.zeros(2, members)
        storage.view(levels[0])[...] = c
        with np.errstate(over="ignore"):
            ceiling = np.minimum(MASS_GROWTH * _spectral.squared(levels[0]).sum(axis=1), np.finfo(float).max)
        spare = storage if self._general else Storage((0,))
        e2 = spare.zeros()
        if self._general:
            storage.view(e2)[...] = np.exp(-1j * tau * grid.k2) ** 2
        self._state = State(levels, ceiling, np.zeros(members, np.int64), spare.zeros(2, members), e2)

        self.room = min(max(_SNAPSHOT_POINTS // levels[0].size, 1), len(problem.saved.marks) - 1)
        self._snapshots = storage.zeros(self.room, members)

        slots = max((owner._kernel.slots for owner in (scheme, base) if owner._kernel), default=0)
        self._blank = Workspace(
            w=storage.zeros(slots, members),
            m=np.zeros((0, 0), complex),
            tau=float(tau),
            mu=np.array(mu, dtype=float),
            power=problem.power,
            corrected=False,
            tol=problem.tol,
            max_iter=problem.max_iter,
            iterations=self.iterations,
            status=self.status,
            shape=storage.shape,
            strides=storage.strides,
            axes=np.arange(4 - grid.ndim, 4, dtype=np.int64),
            threads=threads,
        )
        self._first = self._prepare(base, general=False) if self._two_step else None
        self._later = self._prepare(base if self._general else scheme, self._general)

    def _prepare(self, scheme: Scheme, general: bool) -> Callable[..., int]:
        """The loop for a scheme that has a kernel or a function, with its multipliers bound."""
        kernel = scheme._kernel

        def workspace(tau: float) -> Workspace:
            if kernel is None:
                return self._blank._replace(tau=tau)
            table = _tabulate(kernel, self._grid, self._storage, tau)
            return self._blank._replace(tau=tau, m=table, corrected=kernel.corrected)

        forward = workspace(self._blank.tau)
        backward = workspace(-self._blank.tau) if general else forward
        loop = compiled_loop(kernel.step) if kernel else interpreted_loop(partial(self._user_step, scheme))
        return partial(loop, general, forward, backward, self._state)

    def _user_step(self, scheme: Scheme, c: np.ndarray, out: np.ndarray, s: Workspace) -> None:
        grid, function = self._grid, scheme._function
        assert function is not None
        power: dict[str, Any] = {"power": s.power} if scheme.any_power else {}
        try:
            with np.errstate(all="ignore"):  # overflow shows as the status `diverged`
                u = function(_spectral.to_nodes(self._restrict(c[0]), grid), s.tau, float(s.mu[0]), grid, **power)
            if np.shape(u) != grid.points:
                got = "None" if u is None else f"the shape {np.shape(u)}"
                raise ValueError(f"{scheme.name} returned {got}, not values of shape {grid.points}")
            self._storage.view(out)[0] = _spectral.to_modes(np.asarray(u, dtype=complex), grid)
        except Exception as error:
            s.status[0], self.message = FAILED, describe(error)

    @property
    def valid(self) -> np.ndarray:
        """Each member's last good step."""
        return self._state.valid

    def coefficients(self) -> np.ndarray:
        """A view of uⁿ [member, ...], for the caller to read before the next step."""
        return self._restrict(self._state.levels[self.n % 2])

    def _restrict(self, flat: np.ndarray) -> np.ndarray:
        """Coefficients [..., k] of the kernel, as coefficients on the problem's grid."""
        return _spectral.resize(self._storage.view(flat), self._problem.grid.points)

    def kept(self, count: int) -> np.ndarray:
        """The coefficients [member, stop, ...] that the last `advance` kept, for the caller to read before the next."""
        return self._restrict(self._snapshots[:count]).swapaxes(0, 1)

    def advance(self, last: int, stops: np.ndarray) -> None:
        """Go on to step `last`, or until no member is left, keeping the steps in `stops`: at most `room` of them."""
        snapshots = self._snapshots
        if self._first and self.n == 0:
            self.n = self._first(0, 1, stops, snapshots)
            self._first = None  # frees its multipliers
            if len(stops) and stops[0] == 1:
                stops, snapshots = stops[1:], snapshots[1:]
        if self.valid.max() == self.n:
            self.n = self._later(self.n, last, stops, snapshots)
