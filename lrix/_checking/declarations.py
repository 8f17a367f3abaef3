"""What an equation declares besides L and N, each held to those two."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.polynomial.legendre import leggauss

from lrix._base.errors import LrixError
from lrix._checking.findings import DIFFERENCED, NO, ROUND_OFF, UNKNOWN, YES, Defect, Finding, along, worst
from lrix._checking.trial import NUDGE, Trial, norm, relative, slope, smooth_trial
from lrix._equations.definition.equation import is_built_in
from lrix._equations.evaluation.model import Model
from lrix._equations.evaluation.solutions import solution_function, solution_values
from lrix._functions import blamed
from lrix._grid import spectral
from lrix._schemes.step import Setting, Step

_SIZES = (1.0, -0.3, 2.5)  # a wrong power of u is right at |u| = 1, and a missing |·| for u > 0
_TIME = 0.137  # not 0, where a wrong function of the time may be right


def trials(model: Model) -> list[Trial]:
    """Fields of several sizes, but for those that the equation does not admit."""
    found = [smooth_trial(model, size=size, seed=seed) for seed, size in enumerate(_SIZES)]
    return [trial for trial in found if np.isfinite(trial.span)]


def _finding(title: str, defect: Defect, yes: str, no: str, variables: dict[str, Any]) -> Finding:
    if np.isnan(defect.size):
        return Finding(title, "wrong: it is not finite for any of the trial fields", variables, contradicts=True)
    return Finding(title, defect.words(yes, no), variables, defect.holds == NO, defect.holds == UNKNOWN)


def invariants(tried: Sequence[Trial]) -> Iterator[Finding]:
    rates = [_rates(trial) for trial in tried]
    for name in tried[0].given.equation.invariants:
        title, is_due = f"Invariant {name}", name in tried[0].quantities.conserved
        defect = worst(each[name] for each in rates if is_due)
        variables = {"invariant_rate": along("invariant", name, defect.size)}
        if is_due:
            no = "not conserved: Lu + N changes it at the relative rate {}. It is wrong, or L or N is"
            yield _finding(title, defect, "conserved by Lu + N", no, variables)
        else:
            yield Finding(
                title, "not measured: with loss, or parameters that vary in time, it need not hold", variables
            )


def _rates(trial: Trial) -> dict[str, Defect]:
    """Of each invariant along Lu + N: the share of its size that it would gain while the field changes wholly."""
    velocity, sizes = trial.velocity(trial.c, _TIME), trial.invariant_sizes
    time = min(trial.span, 1 / (relative(velocity, trial.c) or 1.0))

    def values(h: float) -> np.ndarray:
        return np.array(list(trial.invariants(trial.c + h * time * velocity, _TIME + h * time).values()))

    rates = dict(zip(sizes, np.abs(slope(values)).tolist(), strict=True))
    return {name: Defect(rates[name] / sizes[name], DIFFERENCED, trial.tail(velocity)) for name in sizes}


def flow(tried: Sequence[Trial]) -> Finding:
    """A function is the flow of N if it sets out along N, and two short flows make a long one."""
    along_n, composed = map(worst, zip(*map(_flow_defects, tried), strict=True))
    variables = {"flow_slope_defect": along_n.size, "flow_composition_defect": composed.size}
    if along_n.holds != YES:
        return _finding("Flow", along_n, "", "wrong: its derivative at tau = 0 differs from N by {}", variables)
    no = "not exact: it sets out along N, but two short flows differ from one long one by {}"
    return _finding("Flow", composed, "solves u_t = N(u) exactly", no, variables)


def _flow_defects(trial: Trial) -> tuple[Defect, Defect]:
    model = trial.model
    u, values = spectral.to_nodes(trial.c, model.grid), model.values(_TIME)

    def flowed(u: np.ndarray, tau: float) -> np.ndarray:
        return model.at_nodes(model.function("flow"), u.copy(), values, t=_TIME, tau=tau)

    with model.frame():
        n = model.at_nodes(model.function("nonlinear"), u.copy(), values, t=_TIME)
        time = 0.2 / (np.abs(n).max() / np.abs(u).max() or 1.0)  # too short for a power of u to blow up
        start = relative(slope(lambda h: flowed(u, h * time)) / time - n, n)
        whole, halves = flowed(u, time / 2), flowed(flowed(u, time / 5), 0.3 * time)
    tail = trial.tail(spectral.to_modes(whole, model.grid))
    return Defect(start, DIFFERENCED), Defect(relative(halves - whole, whole), ROUND_OFF, tail)


def duhamel(tried: Sequence[Trial]) -> Finding:
    signs = (1, -1) if tried[0].model.is_dispersive else (1,)  # symmetrisations step backward
    defect = worst(_duhamel_defect(trial, sign) for trial in tried for sign in signs)
    no = "wrong: it differs by {} from the integral of exp(−sL) N(exp(sL)u), taken numerically"
    return _finding(
        "Duhamel integral", defect, "agrees with numerical integration", no, {"duhamel_defect": defect.size}
    )


def _duhamel_defect(trial: Trial, sign: int) -> Defect:
    model, symbol = trial.model, trial.model.symbol
    tau = sign * min(trial.span / 2, trial.longest_step_back)
    values = model.values(_TIME + tau / 2)

    def integrand(s: float) -> np.ndarray:
        return np.exp(-s * symbol) * model.nonlinear(np.exp(s * symbol) * trial.c, _TIME + s, values)

    def quadrature(points: int) -> np.ndarray:
        places, weights = leggauss(points)
        return tau / 2 * np.tensordot(weights, [integrand(s) for s in tau * (places + 1) / 2], 1)

    with model.frame():
        coarse, fine = quadrature(32), quadrature(64)
        with blamed(model.function("duhamel").title):
            found = Step(Setting(model), tau, _TIME).duhamel(trial.c.copy())
    doubt = relative(coarse - fine, fine) + trial.tail(trial.model.forcing(trial.c, _TIME))
    noise = ROUND_OFF * max(relative(trial.c, fine), 1)  # a closed form is a difference of terms as large as the field
    return Defect(relative(found - fine, fine), noise, doubt)


def solution(name: str, models: Sequence[Model], parameters: Mapping[str, Any]) -> Finding:
    """On the first of the models' grids that can tell. A solution on the whole line needs a box for its tails."""
    title = "Exact solution" if name == "exact" else f"Solution {name}"
    function = solution_function(models[0].equation, name)
    own = {key: value for key, value in parameters.items() if key in function.parameters}
    found = []
    for model in models:
        try:
            found.append((worst(_residual(model, name, t, own) for t in (_TIME, 3 * _TIME)), model.grid))
        except LrixError as error:
            if not found:
                given = {*own, *model.equation.parameters}
                wrong = not is_built_in(model.equation) and given >= set(function.lacks)
                return Finding(title, str(error), {"residual": along("solution", name, np.nan)}, wrong, untested=True)
        if found[-1][0].holds == YES:
            break
    defect, grid = min(found, key=lambda each: [YES, NO, UNKNOWN].index(each[0].holds))
    text = defect.words("solves the equation", "wrong, or L or N is: u_t − Lu − N is {} of the size of its terms")
    advice = ". Give a grid that resolves it, on a box where it is periodic or has decayed" * (defect.holds == UNKNOWN)
    variables = {"residual": along("solution", name, defect.size)}
    return Finding(title, f"{text} (on {grid}){advice}", variables, defect.holds == NO, defect.holds == UNKNOWN)


def _residual(model: Model, name: str, t: float, parameters: Mapping[str, Any]) -> Defect:
    def at(time: float) -> np.ndarray:
        return spectral.to_modes(solution_values(model, name, time, parameters), model.grid)

    trial = Trial(model, band=1, datum=at(t))
    c, linear, nonlinear = trial.c, trial.model.symbol * trial.c, trial.model.forcing(trial.c, t)
    height, *speeds = (np.abs(trial.model.to_nodes(x)).max() for x in (c, linear, nonlinear))
    h = NUDGE * min(height / sum(speeds) if height and sum(speeds) else 1.0, 10 * t)
    rate = trial.model.admitted(slope(lambda h: at(t + h), h))
    size = norm(rate) + norm(linear) + norm(nonlinear) or 1.0
    noise = DIFFERENCED + 1e-15 * trial.fastest_rate * norm(c) / size  # L magnifies the round-off of the highest modes
    tail = sum(trial.tail(term) * norm(term) for term in (rate, linear, nonlinear)) / size
    return Defect(norm(rate - linear - nonlinear) / size, noise, tail)
