"""Functions of x (y, z) as data and potentials."""

import cProfile
import math
from functools import partial

import numpy as np
import pytest

import lrix
from lrix._engine import count_transforms, modes, nodes, own_number
from lrix._equations.potential import make_potential
from lrix._fields import as_field

LINE, PLANE = lrix.Grid(16, (-4, 4)), lrix.Grid((12, 8), (-3, 3))
(S,), (X, Y) = LINE.nodes, np.broadcast_arrays(*PLANE.nodes)
BELL = np.exp(-(X**2) - Y**2)


def step(x, y):
    if x > 0 and y < 1:
        return 5
    return 0


def normalised(x, y):
    bell = np.exp(-(np.linalg.norm([x, y], axis=0) ** 2))
    return bell / np.linalg.norm(bell) + x


RIGHT = [
    (lambda x, height=5: height * (abs(x) < 1), PLANE, 5 * (abs(X) < 1)),
    (lambda y, x: x + 10 * y, PLANE, X + 10 * Y),
    (lambda t: np.exp(-(t**2)), LINE, np.exp(-(S**2))),
    (lambda x, t=2: t * x, LINE, 2 * S),
    (lambda grid: grid.nodes[1] ** 2, PLANE, Y**2),
    (lambda x, y: 3, PLANE, 3 + 0 * X),
    # Written for one point.
    (step, PLANE, 5 * (X > 0) * (Y < 1)),
    (math.hypot, PLANE, np.hypot(X, Y)),
    (lambda x: max(x, 0), LINE, np.maximum(S, 0)),
    (lambda x, y: np.linalg.norm([x, y]) ** 2, PLANE, X**2 + Y**2),
    (lambda x, y: np.exp(-np.sum(np.array([x, y]) ** 2)), PLANE, BELL),
    (lambda x, y: x * np.exp(-(np.linalg.norm([x, y]) ** 2)), PLANE, X * BELL),
    (lambda x, y: float(np.linalg.norm([x, y]) < 5), PLANE, 1 + 0 * X),
    (lambda x: x * np.linalg.norm(x - 1), LINE, S * abs(S - 1)),
    (lambda x: np.sum((x - np.array([1, 2, 3])) ** 2), LINE, 3 * S**2 - 12 * S + 14),
    (lambda x: np.dot(x, x), LINE, S**2),
    # Written for the whole array.
    (normalised, PLANE, BELL / np.sqrt((BELL**2).sum()) + X),
    (lambda x: x**2 / np.sum(x**2), LINE, S**2 / 86),
    (lambda x: x + x**2 / np.max(x), LINE, S + S**2 / 3.5),
    (lambda x: np.fft.ifft(np.fft.fft(x)).real * (x[1] - x[0]), LINE, S / 2),
    (lambda x: 1 / x.size, LINE, 1 / 16 + 0 * S),
    (lambda x: 1 / np.size(x), LINE, 1 / 16 + 0 * S),
    (lambda x: 1 / np.ptp(x), LINE, 1 / 7.5 + 0 * S),
]


@pytest.mark.parametrize(("function", "grid", "expected"), RIGHT)
def test_a_function_gives_the_values_that_its_author_meant(function, grid, expected):
    np.testing.assert_allclose(make_potential(function, grid).values(grid), expected, atol=1e-14)
    with np.errstate(divide="ignore"):
        np.testing.assert_allclose(as_field(function, grid)[0], expected, atol=1e-14)


def test_a_reduction_that_could_be_meant_either_way_comes_with_a_warning():
    with pytest.warns(lrix.LrixWarning, match="takes the min of several arrays"):
        values = as_field(lambda x: np.min([(x - 1) ** 2, (x + 1) ** 2]) + x, LINE)[0]
    np.testing.assert_array_equal(values, (abs(S) - 1) ** 2 + S)
    np.testing.assert_array_equal(as_field(lambda x: x / np.max(np.ravel([x, 2 * x])), LINE)[0], S / 7)


def test_solve_energy_and_ground_state_share_the_rules():
    trap, keys = (lambda y, x, w=2: math.hypot(x, w * y) ** 2), {"tau": 0.1, "t_end": 0.2, "grid": PLANE}
    values = X**2 + 4 * Y**2
    np.testing.assert_allclose(
        lrix.solve(lambda x, y: math.exp(-x * x - y * y), "strang", potential=trap, **keys).u,
        lrix.solve(BELL, "strang", potential=values, **keys).u,
        atol=1e-13,
    )
    energies = [lrix.energy(BELL, 1, grid=PLANE, potential=V) for V in (trap, values)]
    assert energies[0] == pytest.approx(energies[1], rel=1e-13)
    line = lrix.Grid(64, (-6, 6))
    states = [lrix.initial.ground_state(line, V, -0.9) for V in (lambda x: math.pow(x, 2), "harmonic")]
    np.testing.assert_allclose(*states, atol=1e-9)


def test_a_profiler_changes_nothing_and_goes_on():
    with cProfile.Profile() as profile:
        values = as_field(lambda x, y: x * np.linalg.norm([x, y]), PLANE)[0]
        step(1, 1)
    np.testing.assert_allclose(values, X * np.hypot(X, Y))
    assert step.__code__ in [entry.code for entry in profile.getstats()]


@pytest.mark.parametrize(
    ("function", "grid", "message"),
    [
        (lambda x, t: x * t, PLANE, "depends on the time t"),
        (lambda x, y: x * y, LINE, "no y on a grid in 1D"),
        (lambda x, y: 1 / np.linalg.norm([x, y]), PLANE, "inf"),
        (lambda x: 1 / math.fabs(x), LINE, "at x = 0 with ZeroDivisionError.*test_fields.py"),
        (lambda x: 1 if x < 0 else None, LINE, "returns nothing at x = 0"),
        (lambda x: x + np.ones(5), LINE, "could not be broadcast"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(function, grid, message):
    with pytest.raises(lrix.LrixError, match=message):
        make_potential(function, grid)


def test_a_parameter_wins_over_a_coordinate_and_over_the_time():
    np.testing.assert_array_equal(make_potential(lambda x, h: h * x, PLANE, {"h": 3}).values(PLANE), 3 * X)
    for made in (
        make_potential(lambda x, t: t * x, LINE, {"t": 3}, span=(0, 1)),
        make_potential(partial(lambda x, t: t * x, t=3), LINE, span=(0, 1)),
    ):
        assert made.steady
        np.testing.assert_array_equal(made.values(LINE, 7.0), 3 * S)


@pytest.mark.parametrize(
    ("given", "steady", "dtype", "at_two"),
    [
        (lambda x: x + 1e-17j, True, float, S),
        (-1j * S**2, True, complex, -1j * S**2),
        (lambda x, t: x * math.cos(t), False, float, S * math.cos(2)),
        (lambda x, t: x - 1j * (t > 1), False, complex, S - 1j),
        (lambda x, t: x - 1j if t > 1 else x, False, complex, S - 1j),
    ],
)
def test_a_wide_potential_has_one_type_at_all_times(given, steady, dtype, at_two):
    made = make_potential(given, LINE, span=(0, 2))
    assert (made.steady, made.values(LINE).dtype, made.values(LINE, 2.0).dtype) == (steady, dtype, dtype)
    np.testing.assert_allclose(made.values(LINE, 2.0), at_two)


def test_an_imaginary_part_that_comes_unforeseen_is_not_dropped():
    made = make_potential(lambda x, t: x - 1j if t > 5 else x, LINE, span=(0, 1))
    with pytest.raises(lrix.LrixError, match=r"imaginary part.*at t = 6"):
        made.values(LINE, 6.0)


def test_a_traced_time_reaches_the_function():
    seen = []
    made = make_potential(lambda x, t: seen.append(t) or x * np.cos(t), LINE, span=(0, 1))

    def formula(c):
        values = made.values(LINE, t := own_number(c))
        assert seen[-1] is t
        return [modes(values * nodes(c))]

    assert count_transforms(formula, 1, LINE.points)[0] == 2
