"""What a formula with @lrix.scheme may take and keep, and what a hurried author is told."""

import math

import literal
import numpy as np
import pytest
from compiled import noise
from support import BUILT_IN, final, python

import lrix
from lrix import fixed_point, modes, nodes

U0 = 0.3 * noise((16,))
OPTIONS = {"tau": 0.01, "t_end": 0.1}
KDV = {"equation": "kdv"}


def euler(c, step):
    return step.flow() * (c + step.tau * step.nonlinear(c))


def cubic(c, step):
    return step.flow() * (c - 1j * step.tau * modes(abs(nodes(c)) ** 2 * nodes(c)))


def starting_with(kept):
    return {"start": lambda c, step: (euler(c, step), kept(c))}


@pytest.mark.parametrize(
    ("formula", "declared", "message"),
    [
        (lambda c, old, step: c, {}, "say how its first steps are taken"),
        (euler, {"start": "ewi"}, "must take earlier levels"),
        (lambda c, old, step: c, {"start": "etdrk"}, "Did you mean 'etdrk4'"),
        (lambda c, old, older, step: c, {"start": "slri1"}, "Start with a one-step scheme"),
        (lambda c, old, step: c, {"start": lambda c, old, step: c}, r"write it as start\(c, step\)"),
        (euler, {"base": "ewi"}, r"has a base. So it is mine\(c, old, step\)"),
        (lambda u, u_old, tau, mu, grid: u, {}, r"\(c, step\), with any earlier levels"),
        (euler, {"ordr": 2}, "no keyword 'ordr'. Did you mean 'order'"),
        (euler, {"needs": "flows"}, "Did you mean 'flow'"),
    ],
)
def test_refused_where_it_is_written(formula, declared, message):
    with pytest.raises(lrix.LrixError, match=message):
        lrix.scheme(formula, name="mine", **declared)


def test_a_step_with_an_earlier_level_is_pointed_to_the_decorator():
    def two_step(u, u_old, tau, mu, grid):
        return u

    for use in (lrix.register_scheme, lambda function: lrix.solve(U0, function, **OPTIONS)):
        with pytest.raises(lrix.LrixError, match=r"@lrix.scheme.*two_step\(c, old, step\)"):
            use(two_step)


@pytest.mark.parametrize(
    ("formula", "declared", "message"),
    [
        (lambda c, old, step: (euler(c, step), c, old), {"start": "ewi"}, "returns 3 fields, but the scheme takes 2"),
        (lambda c, old, step: c, {"start": lambda c, step: (c, c, c)}, "The start of the scheme mine returns 3"),
        (lambda c, a, step: euler(c, step), starting_with(nodes), "returns 1 field, but the scheme takes 2"),
        (lambda c, step: nodes(euler(c, step)), {}, "returns values at the nodes, where Fourier coefficients"),
        (lambda c, step: c + step.nonlinear(nodes(c)), {}, "gives values at the nodes where Fourier coefficients"),
        (lambda u, step: step.flow() * modes(u), {}, "already are Fourier coefficients"),
        (lambda c, step: step.flow(c), {}, r"write step.flow\(\) \* c"),
        (lambda c, step: euler(c, step) if step.t > 1 else c, {}, r"(?s)the time.*np.where.*line \d+: .*step.t > 1"),
        (lambda c, step: math.cos(step.t) * c, {}, "the time into a Python number"),
        (lambda c, step: fixed_point(lambda w: c + w / 9, fixed_point(lambda w: c + w / 8, c)), {}, "one fixed-point"),
        (lambda c, step: euler(c, np.random.default_rng().random() * step), {}, r"random numbers.*step.random\(\)"),
        (lambda c, step: step.parameters["muu"] * c, {}, "'muu', which the run lacks. Did you mean 'mu'"),
        (lambda c, step, theta: c, {}, "needs a value for theta"),
        (lambda c, step: step.duhamel(c), {}, "needs the Duhamel integral.*would do: lri1"),
        (lambda c, step: BUILT_IN["ulri"](c, step), {}, "calls ulri, which needs dealias=2"),
        (lambda c, a, step: (euler(c, step), nodes(c)), {"start": "ewi"}, "nodes where it began with Fourier"),
        (lambda c, a, step: (euler(c, step), c), starting_with(nodes), "coefficients where it began with values"),
        (lambda c, a, step: (euler(c, step), c), starting_with(lambda c: 0j), "a field where it began with a number"),
        (lambda c, a, step: (euler(c, step), 1j * a), starting_with(lambda c: 1.0), "complex values where its start"),
        (lambda c, a, step: (c, a), starting_with(lambda c: c if c[0].real > 0 else -c), "branches"),
    ],
)
def test_refused_at_its_first_run(formula, declared, message):
    with pytest.raises(lrix.LrixError, match=message):
        lrix.solve(U0, lrix.scheme(formula, name="mine", **declared), **OPTIONS)


@pytest.mark.parametrize(
    ("formula", "run", "message"),
    [
        (cubic, {"potential": "well"}, "no use of the run's potential"),
        (cubic, {"mu": -1}, "no use of the run's mu"),
        (cubic, {"power": 2}, "no use of the run's power"),
        (cubic, KDV, "no use of that equation's N.*would do: lri1, slri1"),
        (lambda c, step, k2: np.exp(-1j * step.tau * k2) * c, {"dispersion": 0.5}, "no use of the run's dispersion"),
        (lambda c, step: 1j * euler(c, step), KDV, "the field is real"),
        (lambda c, step: step.flow() * (c + step.duhamel(c)), KDV | {"dealias": 1}, "only with dealias ≥ 1.5"),
        (lambda c, step: BUILT_IN["lri2"](c, step), {"power": 2}, "calls lri2, which does not support power = 2"),
    ],
)
def test_refused_where_it_would_solve_another_equation(formula, run, message):
    with pytest.raises(lrix.LrixError, match=message):
        lrix.solve(U0.real, lrix.scheme(formula, name="mine"), **OPTIONS, **run)


def test_an_exception_in_the_formula_or_its_start_is_a_status():
    for declared, message in [
        ({"start": "ewi"}, "has no dt. It has .*tau"),
        ({"start": lambda c, step: 1 / 0}, "Zero"),
    ]:
        with pytest.warns(lrix.LrixWarning, match=f"{message}.*test_formulas.py"):
            scheme = lrix.scheme(lambda c, old, step: step.dt * c, name="mine", **declared)
            assert lrix.solve(U0, scheme, **OPTIONS).status == "failed"


def test_arguments_after_the_step_go_by_name():
    @lrix.scheme(equation="nls")
    def split(c, step, tau, k, share, mu=1.0, potential=None):
        u = nodes(c)
        return np.exp(-1j * tau * share * k**2) * modes(np.exp(-1j * tau * (potential + mu * abs(u) ** 2)) * u)

    options = {"mu": lambda t: 2 - t, "potential": U0.imag}
    expected = literal.run("lie", U0, [2 * np.pi], 0.01, steps=10, dispersion=lambda k: k**2 / 3, **options)
    assert split.parameters == ("share",)
    assert abs(final(U0, split, parameters={"share": 1 / 3}, **OPTIONS, **options) - expected).max() < 1e-14


def test_keeps_a_number_and_a_single_field_beside_a_system():
    pair = lrix.Equation(
        "pair", components=("a", "b"), real=["a"], linear=lambda k2: (-k2, -1j * k2), nonlinear=lambda a, b: (0 * a, b)
    )

    def formula(c, count, first, step):
        a, b = euler(c, step)
        return (a, b + 1e-3 * count * modes(first)), count + 1, first

    scheme = lrix.scheme(formula, equation=pair, start=lambda c, step: formula(c, 0.0, nodes(c[1]), step))
    k2, b = lrix.Grid(16).k2, U0
    for count in range(10):
        b = 1.01 * literal.apply(np.exp(-0.01j * k2), b) + 1e-3 * count * U0
    u = final({"a": U0.real, "b": U0}, scheme, equation=pair, **OPTIONS)
    assert abs(u - np.array([literal.apply(np.exp(-0.1 * k2), U0.real), b])).max() < 1e-14


def test_a_merged_symmetrisation_keeps_its_limits_and_takes_its_base_for_the_equation():
    @lrix.scheme(base="lri1", dimensions=1)
    def merged(c, old, step, weight=1.0):
        return step.flow(2) * old + weight * step.flow() * step.duhamel(c) - step.flow() * (-step).duhamel(c)

    assert (merged.order, merged.symmetric, merged.dimensions) == (2, True, (1,))
    u = final(U0.real, merged, parameters={"weight": 1}, **KDV, **OPTIONS)
    assert abs(u - literal.run_kdv("slri1", U0.real, 2 * np.pi, 0.01, 1, 10)).max() < 1e-14


def test_importing_the_schemes_traces_and_compiles_nothing():
    script = "import lrix._engine.algebra.graph as g; g.Graph.__init__ = None"
    script += "; import sys, lrix._schemes; print(*sys.modules)"
    modules = python("-c", script).stdout.split()
    assert "lrix._schemes.kdv" in modules
    assert "numba" not in modules


def test_a_formula_may_work_in_place():
    @lrix.scheme(equation="nls")
    def in_place(c, step, mu, potential):
        potential *= step.tau
        u = nodes(c)
        c -= 1j * modes((potential + step.tau * mu * abs(u) ** 2) * u)
        c *= step.flow()
        return c

    options = OPTIONS | {"potential": U0.real}
    for own, plain in [(in_place, euler), (lrix.symmetrise(in_place), lrix.symmetrise(euler))]:
        assert abs(final(U0, own, **options) - final(U0, plain, **options)).max() < 1e-14


def test_a_formula_may_look_up_its_stages():
    @lrix.scheme
    def twice(c, step):
        stage = lrix.schemes("kdv")["mlri2"]
        return stage(stage(c, step / 2), step.at(0.5) / 2)

    u = final(U0.real, twice, **KDV, **OPTIONS)
    assert abs(u - literal.run_kdv("mlri2", U0.real, 2 * np.pi, 0.005, 1, 20)).max() < 1e-14
