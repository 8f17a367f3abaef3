"""What is asked of a model before any work: that its user's functions can be trusted, and whether it has loss."""

from collections.abc import Callable
from typing import Any

import numpy as np

from lrix._base.errors import LrixError
from lrix._equations.coefficients import is_varying
from lrix._equations.equation import is_built_in
from lrix._equations.model import Model
from lrix._equations.operators import Frame, within
from lrix._equations.quantities import Quantities
from lrix._equations.states import trial_field
from lrix._functions import UserFunction, describe, hidden_input
from lrix._grid import spectral

_NUDGE = 1e-4


def require_sound(model: Model, t: float = 0.0) -> None:
    """Refuse a symbol that will not do, and functions that raise, leave the real numbers or have hidden inputs."""
    if is_built_in(model.equation) and not any(_functions_among(model)):
        return
    fine = model.for_products()
    for name, function in _functions_among(fine):
        _require_pure(function, lambda copy, name=name: fine.call(copy, fine.arguments[name].parameters, t=t))  # type: ignore[misc]
    _guarded(fine.function("linear"), lambda _: fine.symbol)
    if is_built_in(model.equation):
        return
    c = trial_field(model, 0.7)
    u, values = spectral.to_nodes(fine.admitted(c), fine.grid), fine.values(t)
    _require_pure(fine.function("linear"), lambda copy: fine.joined(fine.parts(copy, fine.call(copy, values))))
    with within(Frame(fine.grid, fine.kept)):
        for role in filter(fine.offers, ["flow"]):
            _require_pure(fine.function(role), lambda copy: fine.at_nodes(copy, u.copy(), values, t=t, tau=0.0123))
        _require_pure(fine.function("nonlinear"), lambda copy: fine.at_nodes(copy, u.copy(), values, t=t))
    Quantities(model).of(c[None, None], None, np.array([t]), {})


def _functions_among(model: Model) -> list[tuple[str, UserFunction]]:
    """A steady potential is evaluated just once, and so may be anything."""
    varying = {name: value for name, value in model.arguments.items() if is_varying(value)}
    return [(name, x.function) for name, x in varying.items() if x.function and (name != "potential" or not x.steady)]


def _guarded(function: UserFunction, call: Callable[[UserFunction], Any]) -> Any:
    try:
        return call(function)
    except LrixError:
        raise
    except Exception as error:
        raise LrixError(f"{function.title} raises {describe(error)}.") from error


def _require_pure(function: UserFunction, call: Callable[[UserFunction], Any]) -> None:
    if hidden := _guarded(function, lambda each: hidden_input(each, call, strict=True)):
        raise LrixError(
            f"{function.title} {hidden.value}. It is called once, to be compiled, so it must depend on its arguments "
            "alone. For the time, give it an argument t."
        )


def has_loss(model: Model, times: tuple[float, float]) -> bool:
    """Whether N shrinks volumes of fields, as damping does, from the first of these times to the second.

    That is the trace of its derivative, taken over one wave and its quarter turn, at a field and at its negative.
    """
    if model.is_absorbing or is_built_in(model.equation):
        return model.is_absorbing
    fine = model.for_products()
    c, angle = fine.admitted(trial_field(model, 0.7)), 2 * np.pi * fine.grid.nodes[0] / fine.grid.lengths[0]
    waves = []
    for index, real in enumerate(model.equation.real):
        for wave in (np.cos(angle), np.sin(angle)) if real else (np.exp(1j * angle), 1j * np.exp(1j * angle)):
            parts = np.zeros((len(model.equation.real), *fine.grid.points), complex)
            parts[index] = wave
            waves.append(spectral.to_modes(fine.joined(list(parts)), fine.grid))
    rates, sizes = [], []
    with within(Frame(fine.grid, fine.kept)), np.errstate(all="ignore"):
        for t, field in [(t, sign * c) for t in np.linspace(*times, 3).tolist() for sign in (1, -1)]:
            for w in waves:
                ahead, behind = (fine.nonlinear(field + x * w, t, fine.values(t)) for x in (_NUDGE, -_NUDGE))
                rates.append(np.vdot(w, ahead - behind).real)
                sizes.append(np.linalg.norm(ahead - behind))
    return bool(np.sign(times[1] - times[0]) * np.sum(rates) < -1e-7 * np.sum(sizes))
