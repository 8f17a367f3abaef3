"""The schemes of gallery/schemes.py, which are written as a user writes them."""

import runpy

import literal
import numpy as np
import pytest
import xarray as xr
from compiled import noise
from literal.common import fixed_point, moment
from support import ROOT, final

import lrix
from lrix._engine import uniform
from lrix._equations.evaluation.model import Model
from lrix._equations.registry import NLS
from lrix._solver.clock import SavedTimes
from lrix._solver.integrate import integrate
from lrix._solver.problem import Members, Problem

GRID, TAU, SEED = lrix.Grid(16), 0.02, 7
(X,), (K,) = GRID.nodes, GRID.wavenumbers
U0 = 0.3 * noise((16,))
GENERAL = ["gautschi", "adams3", "crank_nicolson", "random_lawson", "padded_strang"]
NAMES = [*GENERAL, "besse", "besse_in_modes", "as_printed"]


def relax_in_modes(c, density, step):
    h, mu = step.tau / 2, step.at(0.5).parameters["mu"]
    density = 2 * lrix.modes(abs(lrix.nodes(c)) ** 2) - density

    def middle(w):
        return (c - 1j * h * mu * lrix.modes(lrix.nodes(density) * lrix.nodes(w))) / (1 - h * step.linear)

    return 2 * lrix.fixed_point(middle, c) - c, density


def start_in_modes(c, step):
    return relax_in_modes(c, lrix.modes(abs(lrix.nodes(c)) ** 2), step)


@pytest.fixture
def gallery():
    lrix.scheme(relax_in_modes, name="besse_in_modes", equation="nls", start=start_in_modes)
    return runpy.run_path(ROOT / "gallery" / "schemes.py")


def by(multiplier, u):
    return np.fft.ifft(multiplier * np.fft.fft(u))


def plain(name, u, steps, L, N):
    """The scheme in plain NumPy, on the values at the nodes. N is a function of those and of the time."""
    E, (m0, m1, m2), past = np.exp(TAU * L), (moment(TAU * L, j) for j in range(3)), []
    for n in range(steps):
        t = n * TAU
        if name == "gautschi":
            new = by(E**2, past[0]) + TAU * by(m0 * (1 + E), N(u, t)) if n else by(E, u) + TAU * by(m0, N(u, t))
        elif name == "adams3" and n < 2:
            stepper = literal.common.General(1j * L, TAU)
            stepper.N = N
            new = stepper.etdrk4(u, t)
        elif name == "adams3":  # Lagrange's weights for the times 0, −1 and −2, at the time 1 − s
            weights = (6 * m0 - 5 * m1 + m2) / 2, -(3 * m0 - 4 * m1 + m2), (2 * m0 - 3 * m1 + m2) / 2
            new = by(E, u) + TAU * sum(by(weights[j], N(v, t - j * TAU)) for j, v in enumerate([u, *past[:2]]))
        elif name == "crank_nicolson":
            known = u + TAU / 2 * (by(L, u) + N(u, t))
            new = fixed_point(lambda w, a=known, t=t: by(1 / (1 - TAU / 2 * L), a + TAU / 2 * N(w, t + TAU)), u)
        else:
            s = TAU * uniform(SEED, n)
            new = by(E, u + TAU * by(np.exp(-s * L), N(by(np.exp(s * L), u), t + s)))
        u, past = new, [u, *past]
    return u


def plain_besse(u, steps, mu):
    """With a dense solve in the place of the iteration."""
    laplacian, density = by(-(K**2), np.eye(16)).T, abs(u) ** 2
    for n in range(steps):
        density = 2 * abs(u) ** 2 - density
        a = 0.5j * TAU * (laplacian - np.diag(mu((n + 0.5) * TAU) * density))
        u = np.linalg.solve(np.eye(16) - a, u + a @ u)
    return u


def mu(t):
    return -2 + 3 * t


@pytest.mark.parametrize("name", NAMES)
def test_equals_plain_numpy_on_the_nls(gallery, name):
    if name.startswith("besse"):
        expected = plain_besse(U0, 12, mu)
    elif name in ("padded_strang", "as_printed"):
        built_in, dealias = ("strang", 2) if name == "padded_strang" else ("slri1", 1)
        expected = literal.run(built_in, U0, GRID.lengths, TAU, mu, 12, dealias=dealias)
    else:
        expected = plain(name, U0, 12, -1j * K**2, lambda u, t: -1j * mu(t) * abs(u) ** 2 * u)
    assert lrix.schemes()[name].compiled
    assert abs(final(U0, name, mu=mu, tau=TAU, t_end=12 * TAU, seed=SEED, tol=1e-15) - expected).max() < 1e-13


@pytest.mark.parametrize("name", GENERAL[:4])
def test_equals_plain_numpy_on_a_system_with_a_real_component(gallery, name):
    odd = 1j * K * (abs(K) < 8)
    waves = lrix.Equation(
        "waves",
        components=("short", "long"),
        real=["long"],
        linear=lambda k: (-1j * k**2, 1j * k),
        nonlinear=lambda short, long, grid, x, t: (
            -1j * long * short + np.sin(x - t),
            lrix.derivative(abs(short) ** 2, grid),
        ),
    )
    u0 = np.array([U0, U0.imag])

    def rate(u, t):
        return np.array([-1j * u[1] * u[0] + np.sin(X - t), by(odd, abs(u[0]) ** 2)])

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(literal.common, "apply", by)  # along the last axis alone
        expected = plain(name, u0, 12, np.array([-1j * K**2, odd]), rate)
    u = final(u0, name, equation=waves, grid=GRID, tau=TAU, t_end=12 * TAU, seed=SEED, tol=1e-15)
    assert abs(u - expected).max() < 1e-13


def test_a_padded_splitting_takes_any_equation_with_a_flow(gallery):
    options = {"equation": "quadratic_nls", "tau": TAU, "t_end": 0.2}
    assert abs(final(U0, "padded_strang", **options) - final(U0, "strang", dealias=2, **options)).max() < 1e-14


@pytest.mark.parametrize("name", NAMES)
def test_pauses_and_resumes_bit_for_bit(gallery, name):
    problem = Problem(Model(NLS, GRID, {"mu": -2.0}), SavedTimes.spread(6 * TAU, 6, [6]))
    members = Members(np.fft.fft([U0, 2 * U0], norm="forward"), seeds=np.array([3, 4]))

    def run(**options):
        return integrate(lrix.schemes()[name], problem, 6, TAU, members, lambda saved: None, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("lrix._solver.stepper._SNAPSHOT_POINTS", 1)  # so that it can pause after every step
        outcome, pauses = run(deadline=0), 0
        while outcome.done < 1:
            outcome, pauses = run(deadline=0, resume=outcome.state()), pauses + 1
    assert pauses == 5
    np.testing.assert_array_equal(outcome.state().levels, run().state().levels)


@pytest.mark.parametrize(("name", "steps"), [("adams3", 1), *((name, 5) for name in NAMES)])
def test_goes_on_bit_for_bit_also_from_a_file(gallery, name, steps, tmp_path):
    options = {"mu": mu, "tau": TAU, "seed": SEED, "saves": 1}
    first = lrix.solve(U0, name, t_end=steps * TAU, **options)
    first.to_netcdf(tmp_path / "run.nc", auto_complex=True)
    whole = lrix.solve(U0, name, t_end=0.24, **options).u[-1]
    for earlier in (first, tmp_path / "run.nc"):
        xr.testing.assert_equal(lrix.solve(earlier, mu=mu, t_end=0.24, saves=1).u[-1], whole)


def test_the_seed_chooses_the_random_numbers(gallery):
    runs = [lrix.solve(U0, "random_lawson", tau=TAU, t_end=0.2, saves=1, seed=seed) for seed in (1, 1, 2)]
    assert (runs[0].u[-1] == runs[1].u[-1]).all()
    assert abs(runs[0].u[-1] - runs[2].u[-1]).max() > 1e-4
    assert runs[2].attrs["scheme_seed"] == 2


def test_a_one_step_formula_is_symmetrised():
    @lrix.scheme(order=1)
    def euler(c, step):
        return step.flow() * c + step.tau * lrix.phi1(step.tau * step.linear) * step.nonlinear(c)

    for scheme, name, order in [("symmetrised_euler", "sewi", 2), (lrix.symmetrise(euler, detune=True), "dsewi", 1)]:
        u = final(U0.real, scheme, equation="kdv", tau=TAU, t_end=0.2)
        assert abs(u - literal.run_kdv(name, U0.real, 2 * np.pi, TAU, 1, 10)).max() < 1e-13
        assert lrix.symmetrise(euler, detune=order == 1).order == order


def test_the_script_shows_the_declared_orders(capsys):
    runpy.run_path(ROOT / "gallery" / "schemes.py", run_name="__main__")
    measured = {line.split()[0]: float(line.split()[-1]) for line in capsys.readouterr().out.splitlines()}
    declared = {name: lrix.schemes()[name].order for name in NAMES if name != "besse_in_modes"}
    assert measured == pytest.approx(declared, abs=0.05)
