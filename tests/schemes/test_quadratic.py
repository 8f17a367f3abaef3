"""The schemes on KdV and on the quadratic NLS."""

import literal
import numpy as np
import pytest
from compiled import noise
from support import final

import lrix

GRID = lrix.Grid(16, (-2, 3))
DUHAMEL = ["lri1", "slri1", "mlri2", "dmlri2", "imlri2"]
CLASSICAL = ["ewi", "sewi", "lawson4", "etdrk4"]
NAMES = {
    "kdv": [*DUHAMEL, *CLASSICAL, "elri2", "selri2"],
    "quadratic_nls": [*DUHAMEL, *CLASSICAL, "lie", "strang", "yoshida4", "bm4"],
}
LITERAL = {"kdv": literal.run_kdv, "quadratic_nls": literal.run_quadratic_nls}
every_pair = pytest.mark.parametrize(("equation", "name"), [(key, name) for key in NAMES for name in NAMES[key]])


def datum(equation):
    u0 = 0.4 + 0.3 * noise(GRID.points)
    return u0.real if equation == "kdv" else u0


@pytest.mark.parametrize("equation", NAMES)
def test_these_are_all_the_schemes(equation):
    assert {name for name, scheme in lrix.schemes(equation).items() if scheme.built_in} == set(NAMES[equation])


@every_pair
@pytest.mark.filterwarnings("ignore:.* the mass is off")
def test_equals_its_literal_formula_and_is_symmetric_if_declared(equation, name):
    u0 = datum(equation)
    there = lrix.solve(u0, name, equation=equation, grid=GRID, mu=-1.3, tau=0.01, t_end=0.2, saves=1, tol=1e-15)
    assert abs(there.u[-1] - LITERAL[equation](name, u0, 5, 0.01, -1.3, 20)).max() < 1e-12
    if equation == "kdv" or name not in ("strang", "yoshida4", "bm4"):  # a projected flow cannot be undone
        gap = abs(lrix.solve(there, t_end=0, saves=1).u[-1] - there.u[0]).max()
        assert gap < 1e-12 if lrix.schemes(equation)[name].symmetric else gap > 1e-10


@every_pair
def test_shows_its_declared_order(equation, name):
    grid, order = lrix.Grid(64, (0, 12)), lrix.schemes(equation)[name].order
    u0 = 0.3 + 0.6 * np.cos(np.pi / 6 * grid.nodes[0]) + 0.3 * np.sin(np.pi / 3 * grid.nodes[0])
    steps = (8, 16, 32) if name == "bm4" else (64, 128, 256)
    options = {"equation": equation, "grid": grid, "t_end": 0.5, "tol": 1e-14}
    coarse, middle, fine = (final(u0, name, tau=0.5 / n, **options) for n in steps)
    assert np.log2(lrix.norm(coarse - middle) / lrix.norm(middle - fine)) == pytest.approx(order, rel=0.03)
    assert lrix.norm(fine - final(u0, "etdrk4", tau=0.5 / 1024, **options)) < 1.1 * lrix.norm(middle - fine)
