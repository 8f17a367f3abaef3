"""What is refused, or warned of, before any work."""

from collections.abc import Mapping, Sequence
from typing import Any

from lrix._base.errors import LrixError, warn
from lrix._equations.evaluation.model import Model
from lrix._equations.trials.loss import has_loss
from lrix._schemes.definition import Scheme, users_code
from lrix._schemes.stepping import Stepping
from lrix._schemes.suitability import has_parasitic_mode, required_by
from lrix._solver.compiling import require_memoryless
from lrix._solver.problem import Members, Problem
from lrix._solver.stepper import Stepper


def own_parameters(scheme: Scheme, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Those that the scheme takes. The lack of one that it needs is refused."""
    if missing := [name for name in required_by(scheme) if name not in parameters]:
        raise LrixError(
            f"The scheme {scheme.name} needs a value for {missing[0]}: give parameters={{{missing[0]!r}: ...}}."
        )
    return {name: parameters[name] for name in scheme.parameters if name in parameters}


def require_runs(
    scheme: Scheme, problem: Problem, tau: float, members: Members, parameters: Mapping[str, Any], occasion: str
) -> None:
    """Refuse now the user's code that a run would refuse, or run wrongly. `occasion` follows "it cannot"."""
    if not scheme.compiled:
        model = problem.model.for_products().given(**{name: column[0] for name, column in members.own.items()})
        stepping = Stepping(scheme.base or scheme, model, tau, parameters=parameters)
        require_memoryless(stepping, model.admitted(members.data[:1]), occasion)
    elif users_code(scheme) or not problem.model.is_built_in:
        Stepper(scheme, problem, tau, members.first(), parameters).advance(scheme.levels)


def warn_of_loss(schemes: Sequence[Scheme], models: Sequence[Model], span: tuple[float, float]) -> None:
    names = [scheme.name for scheme in schemes if has_parasitic_mode(scheme, models[0])]
    if names and any(has_loss(model, span) for model in models):
        warn(
            f"The equation has loss, which the two-step scheme{'s' * (len(names) > 1)} {', '.join(names)} cannot "
            "follow for long: their parasitic mode grows as fast as the solution decays. Take a one-step scheme."
        )
