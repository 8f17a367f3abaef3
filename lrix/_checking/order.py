"""A scheme's order on smooth data, against a reference that is independent of it."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from lrix._checking.findings import Finding, along
from lrix._checking.reference import Reference, reference
from lrix._checking.running import Runner
from lrix._checking.trial import relative
from lrix._equations.evaluation.coefficients import read_mu
from lrix._equations.evaluation.model import Model, Values
from lrix._equations.registry import NLS
from lrix._schemes import suits

_COUNTS = (4, 8, 16, 32, 64, 128, 256)  # of steps
_SEEDS = 8  # of a random scheme
_CLEAR = 30  # an error counts if it is so many times its noise, which then moves a slope by less than 0.1
# The next term of the error moves a slope by about τ times the solution's rates, and a fault by a whole number.
_SLACK = 0.3
_RANDOM_SLACK = 0.45  # the mean of a few seeds moves a slope over four halvings by about 0.12
_SHORTER, _ATTEMPTS = 8, 4
_RESOLVED = 0.25  # τ|L| of the fastest mode, below which nothing is stiff


@dataclass(frozen=True)
class Ladder:
    """The errors of runs to one time, with ever smaller steps, down to their noise.

    Attributes:
        tail: The share of the solution in the grid's highest modes. Schemes may differ by that much in their aliasing.
        halvings: Those over which a slope is taken.
    """

    taus: np.ndarray
    errors: np.ndarray
    tail: float
    halvings: int

    @property
    def order(self) -> float:
        """The slope at the smallest steps, where the lowest power of τ shows best."""
        taus, errors = self.taus[-self.halvings - 1 :], self.errors[-self.halvings - 1 :]
        if len(errors) < 2 or not np.isfinite(errors).all():
            return np.nan
        return float(np.polyfit(np.log(taus), np.log(errors), 1)[0])

    @property
    def is_lost(self) -> bool:
        return len(self.errors) > 0 and not self.errors[-1] < 10

    @property
    def is_straight(self) -> bool:
        """Whether the slope before the last is about the same. It is not at the edge of a scheme's stability."""
        before = replace(self, taus=self.taus[:-1], errors=self.errors[:-1])
        return len(self.errors) < 3 or abs(before.order - self.order) < 0.5

    def above_the_tail(self) -> "Ladder":
        count = int(np.cumprod(~(self.errors <= 10 * self.tail)).sum())
        return replace(self, taus=self.taus[:count], errors=self.errors[:count])


def _ladder(runner: Runner, exact: Reference) -> Ladder:
    taus, errors = [], []
    for steps in _COUNTS[: -1 if runner.is_random else None]:
        if (error := _error(runner, exact, steps)) < _CLEAR * (exact.error + steps * np.finfo(float).eps):
            break
        taus.append(exact.span / steps)
        errors.append(error)
    return Ladder(np.array(taus), np.array(errors), runner.trial.tail(exact.c), 4 if runner.is_random else 1)


def _error(runner: Runner, exact: Reference, steps: int) -> float:
    """With earlier levels, the larger of those after an even and an odd count: the parasitic mode may hide in one."""
    tau, squares = exact.span / steps, []
    wanted = [exact.c, exact.later(tau)] if runner.scheme.levels > 1 else [exact.c]
    for seed in range(_SEEDS if runner.is_random else 1):
        states = runner.states([runner.trial.c], tau, steps + len(wanted) - 1, seed=seed)[-len(wanted) :]
        squares.append(np.max([relative(state[0] - c, c) for state, c in zip(states, wanted, strict=True)]) ** 2)
    return float(np.sqrt(np.mean(squares)))


def _measured(runner: Runner, least: float) -> Ladder | None:
    """None if the reference is lost.

    What stiffness spoils is mended by steps that resolve the fastest mode, while a wrong formula only shows more
    clearly there. So a poor result is measured again over a shorter time.
    """
    best = None
    for attempt in range(_ATTEMPTS):
        exact = reference(runner.trial, runner.trial.span / _SHORTER**attempt)
        if np.isnan(exact.error):
            continue
        ladder = _ladder(runner, exact)
        if best and not _is_sharper(ladder, best):
            break
        best = ladder
        if len(ladder.taus) < 2 or (ladder.is_straight and ladder.order >= least):
            break
        if ladder.is_straight and ladder.taus[-1] * runner.trial.fastest_rate <= _RESOLVED:
            break
    return best


def _is_sharper(ladder: Ladder, than: Ladder) -> bool:
    """Larger steps could hide a fault that smaller ones have shown, unless aliasing could explain all of that."""
    return len(ladder.taus) > 1 and (ladder.taus[-1] <= than.taus[-1] or np.isnan(than.above_the_tail().order))


def _finding(runner: Runner, title: str, name: str, hint: str) -> tuple[Finding, Ladder | None]:
    declared = runner.scheme.order
    least = declared - (_RANDOM_SLACK if runner.is_random else _SLACK) if declared else _SLACK
    ladder = _measured(runner, least)

    def found(text: str, order: float = np.nan, contradicts: bool = False) -> tuple[Finding, Ladder | None]:
        return Finding(title, text, {name: order}, contradicts, untested=bool(np.isnan(order))), ladder

    if ladder is None:
        return found("not measured: no reference solution could be found for the trial field")
    if ladder.is_lost:
        text = f"none: it blows up, or its iteration fails, even with the step {ladder.taus[-1]:.1e}"
        if ladder.taus[-1] * runner.trial.fastest_rate > _RESOLVED:
            return found(f"{text}. If it needs a step that resolves the fastest mode, give a coarser grid")
        return found(text, contradicts=True)
    if len(ladder.errors) < 2:
        return found("not measured: on this problem its error is too small to tell from that of the reference")
    order = ladder.order
    if not order >= least and not (order := ladder.above_the_tail().order) >= least:
        if np.isnan(order):
            return found("not decided: the grid does not resolve the solution well enough. Give a finer grid")
        order = ladder.order
    shown = f"{order:z.1f}"
    if order < _SLACK:
        text = f"{shown}: its error stays at {ladder.errors[-1]:.0e} as the step shrinks, so it solves another equation"
        return found(f"{text}. {hint}", order, contradicts=True)
    if order < least:
        start = ", and at its start" * (runner.scheme.levels > 1)
        return found(f"{shown}, but it declares {declared}. {hint}{start}", order, contradicts=True)
    claim = "" if not declared else ", as declared" if order < declared + 0.5 else f", above the declared {declared}"
    return found(shown + claim + f" (root mean square of {_SEEDS} seeds)" * runner.is_random, order)


def smooth_order(runner: Runner) -> Finding:
    finding, ladder = _finding(runner, "Order, smooth data", "order", "Look at its signs and factors")
    errors = along("tau", ladder.taus if ladder else [], ladder.errors if ladder else [])
    return replace(finding, variables=finding.variables | {"error": errors})


def order_with_time(runner: Runner, smooth: Finding) -> Finding:
    """The order once N is multiplied by a function of the time, which shows a stage that is taken at the wrong one."""
    title, name, driven = "Order, time in N", "order_with_time", _driven(runner)
    if driven is None or smooth.contradicts:
        limit = (
            "this kind of step is not told the time"
            if "steady" in runner.scheme.needs
            else "it is written for this equation alone"
        )
        reason = "mend what is marked first" if driven else limit
        return Finding(title, f"not measured: {reason}", {name: np.nan})
    hint = "Look at the times of its stages, as in step.nonlinear(c, at=0.5)"
    return _finding(replace(runner, trial=replace(runner.trial, given=driven)), title, name, hint)[0]


def _driven(runner: Runner) -> Model | None:
    """A scheme for the NLS may spell out N, so there the time goes into μ."""
    model, span = runner.trial.given, runner.trial.span

    def factor(t: Any) -> Any:
        return 1 + np.sin(0.3 + 2 * t / span) / 2

    if model.equation is NLS:
        mu = model.values()["mu"]
        driven = model.given(mu=read_mu(lambda t: mu * factor(t)))
        return driven if suits(runner.scheme, driven) else None
    if runner.scheme.equation or "steady" in runner.scheme.needs:
        return None
    return _Driven(**{each.name: getattr(model, each.name) for each in fields(Model) if each.init}, factor=factor)


@dataclass(frozen=True, eq=False)
class _Driven(Model):
    """u_t = Lu + factor(t)·N."""

    factor: Any = None

    def nonlinear(self, c: Any, t: Any, values: Values) -> Any:
        return self.factor(t) * super().nonlinear(c, t, values)

    def flow(self, c: Any, tau: Any, t: Any, values: Values) -> Any:
        return super().flow(c, self.factor(t) * tau, t, values)

    def duhamel(self, c: Any, step: Any, values: Values) -> Any:
        return self.factor(step.t + step.tau / 2) * super().duhamel(c, step, values)
