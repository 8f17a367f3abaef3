"""What a step keeps exactly: the symmetry in time, invariants, and a symplectic form.

Each is tried with a long step, at which a scheme that keeps it only to its order is far from round-off.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from lrix._checking.findings import DIFFERENCED, NO, ROUND_OFF, UNKNOWN, YES, Defect, Finding, along
from lrix._checking.reference import reference
from lrix._checking.running import Runner, State
from lrix._checking.trial import Trial, norm, relative, slope
from lrix._equations.built_in.kdv import antiderivative
from lrix._functions import RANDOM

Operator = Callable[[np.ndarray], np.ndarray]  # the J of a symplectic form ω(a, b) = Re⟨a, Jb⟩
_HALVINGS = 12


@dataclass(frozen=True, eq=False)
class Steps:
    """A scheme's first few steps, until its state is whole and one more. They are as long as it can bear."""

    runner: Runner
    tau: float
    states: list[State]

    @classmethod
    def of(cls, runner: Runner, longest: float = np.inf) -> "Steps":
        trial = runner.trial
        for halvings in range(_HALVINGS):
            tau = min(trial.span / 2, longest) / 2**halvings
            states = runner.states([trial.c], tau, runner.scheme.levels + 1)
            if norm(states[-1][0]) < 10 * norm(trial.c):
                break
        return cls(runner, tau, states)

    @cached_property
    def error(self) -> float:
        exact = reference(self.runner.trial, len(self.states) * self.tau).c
        return relative(self.states[-1][0] - exact, exact)

    @cached_property
    def is_one_step(self) -> bool:
        """Whether the solution alone fixes the next one. Other fields may still serve as guesses."""
        before, after = self.states[-2:]
        again = self.runner.step(before[0], self.tau, (len(self.states) - 1) * self.tau)
        return len(after) == 1 or relative(again - after[0], again) <= ROUND_OFF

    @property
    def has_earlier_levels(self) -> bool:
        before, after = self.states[-2:]
        return all(relative(x - y, y) <= ROUND_OFF for x, y in zip(after[1:], before, strict=False))


def symmetry(steps: Steps) -> Finding:
    runner, declared = steps.runner, steps.runner.scheme.symmetric

    def finding(text: str, defect: Defect) -> Finding:
        variables = {"symmetric": defect.holds, "symmetry_defect": defect.size}
        return Finding(
            "Symmetric", text, variables, declared and defect.holds == NO, declared and defect.holds == UNKNOWN
        )

    if runner.is_random or runner.hidden:
        return finding(f"not measured: it {(runner.hidden or RANDOM).value}", Defect())
    if not runner.trial.model.is_dispersive:
        steps = Steps.of(runner, runner.trial.longest_step_back)
        if steps.error < ROUND_OFF:
            return finding("not measured: this equation damps its short waves too fast to run backward", Defect())
    if steps.is_one_step:
        start, end = runner.trial.c, steps.states[0][0]
        back = runner.step(end, -steps.tau, steps.tau)
    elif steps.has_earlier_levels:
        before, after = steps.states[-2:]
        start, end, time = before[-1], after[0], (len(steps.states) - len(after) + 1) * steps.tau
        back = runner.states(after[::-1], -steps.tau, 1, time)[0][0]
    else:
        return finding("not measured: it keeps fields of its own, and how those run backward is not known", Defect())
    defect = Defect(relative(back - start, start), ROUND_OFF, runner.trial.tail(end), steps.error)
    yes = f"yes{', as declared' * declared}: a step back undoes a step"
    no = f"no{', but it declares so' * declared}: a step back misses the start by {{}}"
    return finding(defect.words(yes, no), defect)


def kept_invariants(steps: Steps) -> Iterator[Finding]:
    trial = steps.runner.trial
    if not trial.quantities.conserved:
        yield Finding("Invariants", "the equation has none to keep here")
    values = [trial.invariants(state[0], n * steps.tau) for n, state in enumerate([[trial.c], *steps.states])]
    for name in trial.quantities.conserved:
        change = np.ptp([each[name] for each in values]) / trial.invariant_sizes[name]
        lost = trial.tail(steps.states[-1][0]) ** 2  # in an integral, the modes that a grid loses count as squares
        defect = Defect(float(change), ROUND_OFF, lost, steps.error)
        no = f"no: it changes by {{}} of its size in {len(steps.states)} steps of {steps.tau:.2g}"
        variables = {"keeps": defect.holds, "invariant_change": defect.size}
        text = defect.words("yes, to round-off", no)
        yield Finding(f"Keeps {name}", text, {key: along("invariant", name, x) for key, x in variables.items()})


def symplecticity(steps: Steps) -> Finding:
    runner, trial = steps.runner, steps.runner.trial

    def finding(text: str, defect: Defect) -> Finding:
        return Finding("Symplectic", text, {"symplectic": defect.holds, "symplectic_defect": defect.size})

    if runner.hidden:
        return finding(f"not measured: it {runner.hidden.value}", Defect())
    if not steps.is_one_step:
        return finding("has no meaning here: a step depends on more than the present solution", Defect())
    waves = [trial.waves(seed) for seed in (1, 2, 3)]
    name, j = next(((name, j) for name, j in _forms(trial) if _is_hamiltonian(trial, j, waves)), (UNKNOWN, None))
    if j is None:
        return finding("not measured: this equation keeps none of the symplectic forms that lrix knows", Defect())
    moved = [_response(lambda c: runner.step(c, steps.tau), trial.c, wave) for wave in waves]
    change = _pairs(j, moved, moved) - _pairs(j, waves, waves)
    defect = Defect(norm(change) / _size(j, waves), DIFFERENCED, max(map(trial.tail, moved)) ** 2, steps.error)
    return finding(defect.words(f"{YES}: a step keeps {name}", f"no: a step changes {name} by {{}}"), defect)


def _forms(trial: Trial) -> Iterator[tuple[str, Operator]]:
    """Those of Schrödinger equations, of KdV and its kin, and of a wave equation as a real pair."""
    real, grid = trial.model.equation.real, trial.model.grid
    if not any(real):
        yield "the form Im ∫ ū v", lambda c: -1j * c
    if all(real) and grid.ndim == 1:
        yield "the form ∫ u ∂⁻¹v", lambda c: antiderivative(grid.wavenumbers[0]) * c
    if real == (True, True):
        yield "the form ∫ dq ∧ dp", lambda c: np.array([c[1], -c[0]])


def _is_hamiltonian(trial: Trial, j: Operator, waves: list[np.ndarray]) -> bool:
    """Whether the equation's own flow keeps the form."""
    rates = [_response(lambda c: trial.velocity(c, trial.span / 4), trial.c, wave) for wave in waves]
    change = _pairs(j, rates, waves) + _pairs(j, waves, rates)
    return norm(change) * trial.span <= DIFFERENCED * _size(j, waves)


def _response(function: Operator, c: np.ndarray, wave: np.ndarray) -> np.ndarray:
    return slope(lambda h: function(c + h * wave))


def _pairs(j: Operator, first: list[np.ndarray], second: list[np.ndarray]) -> np.ndarray:
    return np.array([np.vdot(first[a], j(second[b])).real for a, b in combinations(range(len(first)), 2)])


def _size(j: Operator, waves: list[np.ndarray]) -> float:
    return norm(waves) * norm([j(wave) for wave in waves])
