"""Compiling a step that runs the user's code, which must then do what the same functions do in Python."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from lrix._base.errors import LrixError
from lrix._engine import UntraceableError
from lrix._engine.batch import NOT_CONVERGED, Batch
from lrix._equations.evaluation.model import Model
from lrix._functions import MEMORY, RANDOM, Hidden, UserFunction, hidden_input, users_frame
from lrix._functions.hidden import on_trial
from lrix._grid import spectral
from lrix._schemes.choosing import unsuited
from lrix._schemes.definition import frozen_scheme, takes_nodes, users_code, with_code
from lrix._schemes.step import UnsuitedError
from lrix._schemes.stepping import Stepping
from lrix._schemes.suitability import neglect

_AGREEMENT = 1e-11
_NOISE = 1e-14  # of the changes to a field by which the sensitivity of a step is measured
_NOT_REAL = 1e-8
_ARGUMENTS = {
    RANDOM: "Use step.random(), in a formula with @lrix.scheme",
    MEMORY: "Take earlier levels as arguments and the time from step.t, in a formula with @lrix.scheme",
}


class StepFailedError(Exception):
    """The step raises in Python too, which is its member's status and no fault of compiling."""


def hidden_in(stepping: Stepping, levels: np.ndarray) -> tuple[UserFunction, Hidden] | None:
    """The first of a scheme's functions whose result depends on more than its arguments."""
    scheme = frozen_scheme(stepping.scheme)
    for function in users_code(scheme):

        def call(copy: UserFunction, function: UserFunction = function) -> np.ndarray:
            changed = with_code(scheme, lambda each: copy if each is function else each.fresh())
            state = list(levels.copy())
            for _ in range(scheme.levels - len(state) + 1):
                state = list(replace(stepping, scheme=changed).formula()(*state))
            return np.array(state)

        try:
            if hidden := hidden_input(function, call, strict=scheme.compiled):
                return function, hidden
        except Exception:  # the step itself will raise it again
            return None
    return None


def require_memoryless(stepping: Stepping, levels: np.ndarray, occasion: str) -> None:
    """A step in Python may draw random numbers. It may remember only where it is called once for each step."""
    function, hidden = hidden_in(stepping, levels) or (None, None)
    if function and hidden is MEMORY:
        raise LrixError(f"{function.title} {hidden.value}, so it cannot {occasion}. {_ARGUMENTS[hidden]}.")


class CheckedMachine:
    """A `Machine` for a state of so many levels, which is held to Python on the run's own fields."""

    def __init__(self, stepping: Stepping, levels: np.ndarray, n: int, seed: int, fields: Any, threads: int) -> None:
        from lrix._engine.machine import Fields, Machine

        self._stepping, self._threads, model = stepping, threads, stepping.model
        if found := hidden_in(stepping, levels):
            function, hidden = found
            raise LrixError(
                f"{function.title} cannot be compiled: it {hidden.value}, and a compiled step is called once. "
                f"{_ARGUMENTS[hidden]}{self._or_in_python}."
            )
        used: set[str] = set()
        expected = self._in_python(levels, n, seed)

        def padded(*state: Any) -> list[Any]:  # a machine writes every level, also while the start fills them
            new = stepping.formula(used=used)(*state)
            return [*new, *[state[0]] * (stepping.scheme.levels - len(new))]

        try:
            self._machine = Machine(padded, len(levels), fields.layout, threads, model.form)
        except UnsuitedError as error:
            raise self._unsuited(error) from None
        except (Exception, UntraceableError) as error:
            raise self._untraceable(error) from None
        if reason := neglect(stepping.scheme, model, used):
            raise self._unsuited(reason)
        if expected is not None and not _is_real_enough(expected, model, np.abs(levels).max()):
            raise self._unsuited("the field is real, but it returns or keeps the coefficients of a complex one")
        self._trial = Fields(model.grid.points, 1, stepping.scheme.levels, form=model.form)
        self.advance = self._machine.advance
        self._compare(levels, n, seed, expected)

    def audit(self, levels: np.ndarray, n: int, seed: int) -> None:
        """Raise unless the step from these levels, after `n` steps, is the same compiled and in Python."""
        try:
            expected = self._in_python(levels, n, seed)
        except StepFailedError as error:
            raise LrixError(f"{self._subject} raises in Python after {n} steps: {error.__cause__!r}.") from error
        self._compare(levels, n, seed, expected)

    def _in_python(self, levels: np.ndarray, n: int, seed: int) -> np.ndarray | None:
        """None if its iteration does not settle."""
        try:
            with on_trial():
                return self._stepping.plain_step(levels, n, seed)
        except UnsuitedError as error:
            raise self._unsuited(error) from None
        except (LrixError, MemoryError):
            raise
        except Exception as error:
            raise StepFailedError from error

    def _compare(self, levels: np.ndarray, n: int, seed: int, expected: np.ndarray | None) -> None:
        stepping, trial = self._stepping, self._trial
        for level, c in enumerate(levels):
            trial[level] = c[None]
        batch = Batch.new(trial.places, np.zeros(1), self._threads)
        batch.valid[:], batch.seed[:] = n, seed
        self._machine.advance(batch, np.zeros(1, np.int64), n + 1, np.zeros(0, np.int64), trial.snapshots(0))
        if expected is None or batch.status[0] == NOT_CONVERGED:
            return
        found = np.array([trial[level][0] for level in range(len(expected))])
        with np.errstate(all="ignore"):
            size = max(np.abs(expected).max(), np.abs(levels).max())
            if not size < 1e150 and not np.abs(found).max() < 1e150:
                return  # it diverges either way
            gap = _distance(found, expected, size)
        phase = abs(stepping.tau) * float(np.abs(stepping.model.symbol.imag).max())  # whose rounding both steps carry
        allowed = _AGREEMENT + 1e-15 * phase + 100 * stepping.tol * bool(batch.rounds[0])
        if not gap <= allowed and not gap <= 10 * self._sensitivity(levels, n, seed, expected, size):
            raise LrixError(
                f"{self._subject} cannot be compiled: after {n} steps of this run, its compiled step differs from the "
                f"Python one by {gap:.1e}. A compiled step is called once, so it cannot draw random numbers, remember "
                f"earlier calls, or change one array through another. Change that{self._or_in_python}."
            )

    def _sensitivity(self, levels: np.ndarray, n: int, seed: int, expected: np.ndarray, size: float) -> float:
        """How far round-off in its fields can move the step, as it does at a threshold or in the angle of a tail."""
        random, model, gaps = np.random.default_rng(0), self._stepping.model, [0.0]
        for factor in (1 + _NOISE, 1 - _NOISE, 1, 1):
            noise = _NOISE * np.abs(levels[0]).max() / levels[0].size ** 0.5 * random.normal(size=levels.shape)
            noise = np.fft.fftn(noise, axes=range(-model.grid.ndim, 0), norm="ortho") * (factor == 1)
            if (other := self._in_python(factor * levels + noise, n, seed)) is not None:
                gaps.append(_distance(other, expected, size))
        return float(np.nanmax(gaps))

    def _unsuited(self, reason: object) -> LrixError:
        return unsuited(self._stepping.scheme, reason, self._stepping.model)

    def _untraceable(self, error: BaseException) -> LrixError:
        cause = error.__cause__ if isinstance(error.__cause__, UntraceableError) else error
        if isinstance(cause, LrixError):
            return cause
        reason = cause if isinstance(cause, UntraceableError) else f"a traced field makes it raise {error!r}"
        frame = users_frame(error)
        assert frame
        place = f"{Path(frame.filename).name}, line {frame.lineno}: {frame.line or frame.name}"
        return LrixError(f"{self._subject} cannot be compiled: {reason}. Change that{self._or_in_python}.\n  {place}")

    @property
    def _subject(self) -> str:
        scheme, model = self._stepping.scheme, self._stepping.model
        if model.is_built_in:
            return f"The scheme {scheme.name}"
        what = f"equation {model.equation.name}" + (
            f" with its {' and '.join(model.unsteady)}" if model.unsteady else ""
        )
        return f"The scheme {scheme.name} on the {what}" if users_code(scheme) else f"The {what}"

    @property
    def _or_in_python(self) -> str:
        return ", or leave out compiled=True to run it in Python" if takes_nodes(self._stepping.scheme) else ""


def _distance(first: np.ndarray, second: np.ndarray, size: float) -> float:
    return float(np.linalg.norm((first - second).ravel() / size)) if size else float(np.abs(first).max())


def _is_real_enough(levels: np.ndarray, model: Model, size_before: float) -> bool:
    """In the components that should be real. An odd multiplier leaves an imaginary Nyquist mode, which is no fault."""
    c = levels.reshape(len(levels), -1, *model.grid.points)[:, list(model.form.real)]
    with np.errstate(all="ignore"):
        gaps = np.abs(c - spectral.mirrored(c, model.grid).conj())[..., ~spectral.nyquist(model.grid)]
        return not gaps.max(initial=0) > _NOT_REAL * max(np.abs(levels).max(), size_before)
