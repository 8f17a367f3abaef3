"""The embedded low-regularity integrator for KdV, and its symmetrisation."""

from lrix._equations.built_in.kdv import antiderivative
from lrix._equations.operators import modes, nodes
from lrix._schemes.registry import OWN, PAPER
from lrix._schemes.step import Modes, Step
from lrix._schemes.symmetrising import two_step
from lrix._schemes.writing import scheme


@scheme(order=2, equation="kdv", needs="duhamel", dimensions=(1,), dealias=2, source="Wu and Zhao (2022)")
def elri2(c: Modes, step: Step) -> Modes:
    (k,), e, tau, mu = step.grid.wavenumbers, step.flow(), step.tau, step.parameters["mu"]
    j, waves, eq = antiderivative(k), (k != 0) * c, e * step.duhamel(c)
    v, ev, jv, ejv = (nodes(x).real for x in (waves, e * waves, j * c, e * (j * c)))
    cubic = e * modes(jv**3 / 54 - tau / 36 * v**3) - modes(ejv**3 / 54 + tau / 36 * ev**3)
    cubic += tau / 6 * (abs(waves) ** 2).sum() * (e * c)
    return e * c + eq + mu / 3 * (k != 0) * modes(ejv * nodes(j * eq).real) + mu**2 * j * cubic


two_step("selri2", elri2, f"{OWN}, by the recipe of {PAPER}")
