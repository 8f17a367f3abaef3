"""Equations with several components."""

import numpy as np
import pytest
import scipy.integrate
import xarray as xr
from support import final

import lrix

LINE, PLANE = lrix.Grid(16), lrix.Grid((8, 6))


def density(a, b):
    return abs(a) ** 2 + abs(b) ** 2


MANAKOV = lrix.Equation(
    "manakov",
    components=("a", "b"),
    linear=lambda k2: -1j * k2,
    nonlinear=lambda a, b: (1j * density(a, b) * a, 1j * density(a, b) * b),
    flow=lambda a, b, tau: (np.exp(1j * tau * density(a, b)) * a, np.exp(1j * tau * density(a, b)) * b),
    invariants={"mass": lambda a, b, grid: grid.volume * density(a, b).mean()},
)
MIXED = lrix.Equation(
    "mixed",
    components=("e", "n"),
    real="n",
    linear=lambda kx, k2: (-1j * k2, -0.5j * kx),
    nonlinear=lambda e, n, grid, x, t: {"n": np.sin(x - t) - lrix.derivative(abs(e) ** 2, grid), "e": -1j * n * e},
)


@lrix.scheme(order=2)
def implicit_lawson(c, step):
    half = step.flow(0.5)
    middle = lrix.fixed_point(lambda w: half * c + step.tau / 2 * step.nonlinear(w, at=0.5), half * c)
    return half * (2 * middle - half * c)


@pytest.mark.parametrize(("scheme", "error"), [("strang", 1e-5), ("sewi", 1e-4), (implicit_lawson, 1e-5)])
def test_manakovs_soliton(scheme, error):
    grid = lrix.Grid(256, (-20, 20))
    start = np.outer([0.6, 0.8j], 2**0.5 / np.cosh(grid.nodes[0]))
    ds = lrix.solve({"b": start[1], "a": start[0]}, scheme, equation=MANAKOV, grid=grid, tau=0.001, t_end=1)
    assert (ds.u.dims, list(ds.component)) == (("time", "component", "x"), ["a", "b"])
    np.testing.assert_allclose(ds.u[-1], start * np.exp(1j), atol=error)
    np.testing.assert_allclose([ds.mass, lrix.mass(ds.u)], 4, rtol=1e-5)


@pytest.mark.parametrize(("scheme", "grid"), [("strang", PLANE), ("sewi", LINE), (implicit_lawson, LINE)])
def test_uncoupled_equations_are_single_runs(scheme, grid):
    apart = lrix.Equation(
        "apart",
        components=("a", "b"),
        linear=lambda k2: (-1j * k2, -0.5j * k2),
        nonlinear=lambda a, b: (-1j * abs(a) ** 2 * a, 2j * abs(b) ** 2 * b),
        flow=lambda a, b, tau: (np.exp(-1j * tau * abs(a) ** 2) * a, np.exp(2j * tau * abs(b) ** 2) * b),
    )
    u, options = lrix.initial.rough(grid, 2, equation=apart), {"tau": 0.01, "t_end": 0.2, "tol": 1e-14}
    a = final(u.sel(component="a"), scheme, **options)
    b = final(u.sel(component="b"), scheme, mu=-2, dispersion=0.5, **options)
    np.testing.assert_allclose(final(u, scheme, equation=apart, **options), [a, b], atol=1e-12)


def test_rabi_oscillation():
    rabi = lrix.Equation(
        "rabi",
        components=("up", "down"),
        linear=lambda k2, detuning: (-1j * (k2 + detuning), -1j * (k2 - detuning)),
        nonlinear=lambda up, down, coupling=4: (-1j * coupling * down, -1j * coupling * up),
    )
    wave = lrix.initial.plane_wave(PLANE, (2, 1))
    ds = lrix.solve({"up": wave, "down": 0}, "lawson4", equation=rabi, parameters={"detuning": 3}, tau=0.002, t_end=1)
    t, free = ds.time, np.exp(-5j * ds.time) * wave
    np.testing.assert_allclose(ds.u.sel(component="up"), (np.cos(5 * t) - 0.6j * np.sin(5 * t)) * free, atol=1e-8)
    np.testing.assert_allclose(ds.u.sel(component="down"), -0.8j * np.sin(5 * t) * free, atol=1e-8)


@pytest.mark.parametrize(
    ("scheme", "grid", "error"), [("lawson4", PLANE, 1e-9), ("sewi", LINE, 1e-5), (implicit_lawson, LINE, 1e-5)]
)
def test_a_real_and_a_complex_component_against_scipy(scheme, grid, error):
    def rate(t, y):
        e, n = y.reshape(2, *grid.points)
        slope = np.fft.ifftn(1j * grid.wavenumbers[0] * np.fft.fftn(n / 2 + abs(e) ** 2)).real
        return np.ravel([-1j * np.fft.ifftn(grid.k2 * np.fft.fftn(e)) - 1j * n * e, np.sin(grid.nodes[0] - t) - slope])

    u = lrix.initial.rough(grid, 3, equation=MIXED)
    expected = scipy.integrate.solve_ivp(rate, (0, 0.5), u.values.ravel(), "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]
    found = final(u, scheme, equation=MIXED, tau=0.001, t_end=0.5)
    np.testing.assert_allclose(found.values.ravel(), expected, atol=error)
    assert not found.sel(component="n").imag.any()


X = LINE.nodes[0]
A, B = np.exp(1j * X), 2 * np.cos(X)
BOTH = xr.DataArray([A, B], {"component": ["a", "b"], **LINE.coords}, ("component", "x"))


def start_of(datum, **options):
    return lrix.solve(datum, "strang", equation=MANAKOV, tau=0.01, t_end=0.01, **options).u[0]


@pytest.mark.parametrize(
    "datum",
    [
        BOTH,
        BOTH[::-1].T,
        BOTH.drop_vars("component"),
        BOTH.to_dataset("component"),
        BOTH.values,
        (A, B),
        {"b": lambda x: 2 * np.cos(x), "a": BOTH[0]},
    ],
    ids=range(7),
)
def test_data_in_any_form(datum):
    np.testing.assert_allclose(start_of(datum), BOTH, atol=1e-14)


def test_data_from_a_function_and_from_files(tmp_path):
    np.savez(tmp_path / "apart.npz", b=B, a=A)
    BOTH.to_netcdf(tmp_path / "stack.nc", auto_complex=True, engine="netcdf4")
    files = [tmp_path / "apart.npz", tmp_path / "stack.nc", lrix.initial.from_file(tmp_path / "stack.nc")]
    for datum in [*files, lambda x: (np.exp(1j * x), 2 * np.cos(x))]:
        np.testing.assert_allclose(start_of(datum, grid=LINE), BOTH, atol=1e-14)


def test_a_result_goes_on():
    options = {"equation": MANAKOV, "tau": 0.01}
    half = lrix.solve(BOTH, "sewi", t_end=0.05, **options)
    np.testing.assert_allclose(lrix.solve(half, t_end=0.1).u[-1], final(BOTH, "sewi", t_end=0.1, **options), atol=1e-13)


def test_rough_components_are_independent_and_share_the_norm():
    u = lrix.initial.rough(lrix.Grid(4096), 0, norm=2, equation=MANAKOV)
    assert [lrix.mass(part) for part in u] == pytest.approx([2, 2])
    phases = np.exp(1j * np.angle(lrix.modes(u)))
    assert abs((phases[0] * phases[1].conj()).mean()) < 4 / 4096**0.5


@pytest.mark.parametrize(
    ("datum", "message"),
    [
        ({"a": A}, "lacks the component b"),
        (BOTH[:1], "lacks the component b"),
        ({"a": A, "b": B, "c": 0}, "no component 'c'"),
        ({"a": A, "b": B[::2]}, r"component b has the shape \(8,\)"),
        ({"a": A, "b": np.nan * B}, "component b will not do.*finite"),
        ({"a": BOTH[0], "b": BOTH[1].assign_coords(x=2 * X)}, "component b has 16 points on"),
        (BOTH[[0, 0]], "a component twice"),
        (A, "give its components a, b by name"),
        ({"a": 1, "b": 0}, "need a grid"),
    ],
)
def test_bad_data_are_refused_by_name(datum, message):
    with pytest.raises(lrix.LrixError, match=message):
        start_of(datum)


def test_data_that_are_for_another_equation():
    with pytest.raises(lrix.LrixError, match="component n of the equation mixed is real"):
        lrix.solve({"e": B, "n": A}, equation=MIXED, tau=0.1, t_end=1)
    with pytest.raises(lrix.LrixError, match="nls has just one field"):
        lrix.solve(BOTH, tau=0.1, t_end=1)


def test_norms_are_those_of_the_whole_state():
    for state in (BOTH, {"a": A, "b": B}, BOTH.to_dataset(name="u")):
        assert (lrix.mass(state), lrix.norm(state, 1)) == pytest.approx((6 * np.pi, (12 * np.pi) ** 0.5))
    assert lrix.mass(BOTH.values, grid=LINE) == pytest.approx(6 * np.pi)
    assert lrix.mass(BOTH.sel(component="b")) == pytest.approx(4 * np.pi)
    many = xr.concat([BOTH, BOTH.where(BOTH.component == "a")], "time")
    np.testing.assert_allclose(lrix.mass(many), [6 * np.pi, np.nan])
    np.testing.assert_allclose(
        lrix.mass(BOTH.assign_coords(component=[0.1, 0.2])), [2 * np.pi, 4 * np.pi]
    )  # a parameter


@pytest.mark.parametrize("state", [BOTH, {"a": A, "b": B}])
def test_resampling(state):
    u = lrix.resample(state, lrix.Grid(24))
    assert list(u.component) == ["a", "b"]
    np.testing.assert_allclose(u, [np.exp(1j * u.x), 2 * np.cos(u.x)], atol=1e-14)


@pytest.mark.parametrize(
    "function",
    [
        lambda x, seed: {"a": seed * np.cos(x), "b": 0},
        lambda x, seed: (seed * np.cos(x), 0),
        lambda grid, seed: np.stack([seed * np.cos(grid.nodes[0]), 0 * X]),
    ],
)
def test_a_family_of_states(function):
    family = lrix.initial.family(function)
    np.testing.assert_allclose(family.values(LINE, {"seed": 2}, MANAKOV), [B, 0 * X])
    np.testing.assert_allclose(start_of(family(LINE, 2)), [B, 0 * X], atol=1e-14)
    with pytest.raises(lrix.LrixError, match="What the family"):
        family.values(LINE, {"seed": 2})
