import numpy as np
import pytest

import lrix
from lrix._checking.reference import reference
from lrix._checking.trial import Trial
from lrix._equations.evaluation.model import Model

BURGERS = {"linear": lambda k: -0.1 * k**2, "nonlinear": lambda u, grid: -u * lrix.derivative(u, grid), "real": True}
CUBIC = {"linear": lambda k2: -1j * k2, "nonlinear": lambda u: -1j * abs(u) ** 2 * u}


def cole_hopf(x, t):
    return 0.2 * np.sin(x) / (2 * np.exp(0.1 * t) + np.cos(x))


@pytest.mark.parametrize(
    ("name", "measured"),
    [
        ("nls", ["invariant_rate", "flow_slope_defect", "flow_composition_defect"]),
        ("kdv", ["invariant_rate", "duhamel_defect", "residual"]),
        ("quadratic_nls", ["duhamel_defect", "flow_slope_defect", "flow_composition_defect"]),
    ],
)
def test_built_in_equations_pass(name, measured):
    found = lrix.check(name)
    assert found.passed
    assert all((found[key] < 1e-9).all() for key in measured)


def test_the_reference_follows_a_closed_form():
    grid = lrix.Grid(64)
    start, end = (np.fft.fft(cole_hopf(*grid.nodes, t), norm="forward") for t in (0, 2))
    found = reference(Trial(Model(lrix.Equation("burgers", **BURGERS), grid, {}), band=1, datum=start), 2)
    np.testing.assert_allclose(found.c, end, rtol=0, atol=1e-13)


def test_each_solution_is_judged_with_its_parameters():
    solutions = {"right": cole_hopf, "scaled": lambda x, t, a: a * cole_hopf(x, t)}
    burgers = lrix.Equation("burgers", **BURGERS, exact=solutions)
    assert "? Solution scaled" in lrix.check(burgers).summary
    assert lrix.check(burgers, parameters={"a": 1}).residual.max() < 1e-9
    with pytest.warns(lrix.LrixWarning, match="Solution scaled: wrong"):
        assert lrix.check(burgers, parameters={"a": 1.001}).residual.sel(solution="right") < 1e-9


def test_a_box_that_cuts_a_soliton_is_no_contradiction():
    found = lrix.check("kdv", grid=lrix.Grid(64))
    assert found.passed
    assert "? Solution soliton" in found.summary


@pytest.mark.parametrize(
    ("declared", "said"),
    [
        ({"flow": lambda u, tau: u - 1j * tau * abs(u) ** 2 * u}, "Flow: not exact"),
        ({"duhamel": lambda c, step, k: c / k}, "Duhamel integral: wrong: it is not finite"),
        ({"invariants": {"size": lambda u: abs(u).mean()}}, "Invariant size: not conserved"),
        ({"exact": lambda x, t: np.exp(1j * x) / 0}, "Exact solution"),
    ],
)
def test_what_is_declared_wrongly_is_named(declared, said):
    with pytest.warns(lrix.LrixWarning, match=said):
        assert not lrix.check(lrix.Equation("mine", **CUBIC, **declared)).passed


def test_an_invariant_that_is_not_due_is_left_out():
    found = lrix.check("nls", mu=lambda t: 1 + t)
    assert found.invariant_rate.isnull().values.tolist() == [False, True]
