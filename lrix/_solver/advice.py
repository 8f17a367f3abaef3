"""What to try where a run has gone wrong."""

from lrix._equations.evaluation.model import Model
from lrix._schemes import Scheme, resolve, suits, users_code


def remedy(scheme: Scheme, model: Model) -> str:
    """For a two-step scheme that has diverged, and else nothing."""
    if scheme.base is None:
        return ""
    if model.is_absorbing:
        return f"loss excites the parasitic mode of a two-step scheme: try the one-step scheme {scheme.base.name}"
    cause = "a strong nonlinearity or a resonant step excites the parasitic mode of a two-step scheme"
    if scheme.detune:
        return f"{cause}: try a smaller tau, or the one-step scheme {scheme.base.name}"
    if users_code(scheme):
        return f"{cause}: try detuned_{scheme.base.name}, which is lrix.symmetrise({scheme.base.name}, detune=True)"
    names = ["dsnrlri3" if (scheme.order or 0) > 2 else "dsnrlri2", "dmlri2", "bm4", "etdrk4"]
    return f"{cause}: try {next(x for x in names if suits(resolve(x, model.equation, built_in=True), model))}"
