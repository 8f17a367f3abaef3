"""A step f(u, tau, mu, grid) that depends on more than its arguments gives the right numbers, or is refused."""

import functools
import random

import literal
import numpy as np
import pytest
from compiled import noise
from support import final

import lrix

GRID = lrix.Grid(64, (-20, 20))
(X,) = GRID.nodes
BUMP = np.exp(-(X**2) + 0.3j * X)
OPTIONS = {"grid": GRID, "tau": 0.01, "t_end": 0.2}
pytestmark = pytest.mark.filterwarnings("ignore:.*(the mass is off|outgrow)")


def drift(u, tau, grid):
    return np.fft.ifft(np.exp(-1j * tau * grid.k2) * np.fft.fft(u))


def kick(u, tau, mu):
    return np.exp(-1j * tau * mu * abs(u) ** 2) * u


def lie(u, tau, mu, grid):
    return drift(kick(u, tau, mu), tau, grid)


def compiled(step):
    return lrix.register_scheme(step, name="mine", compiled=True)


def by_hand(step, u, steps=20, tau=0.01):
    for _ in range(steps):
        u = step(u, tau, 1.0, GRID)
    return u


@pytest.mark.parametrize("coin", [np.random.rand, random.random, lambda: np.random.default_rng().random()])
def test_a_coin_flip_is_refused_40_times_in_40(coin):
    def flip(u, tau, mu, grid):
        return lie(u, tau, mu, grid) if coin() < 0.5 else kick(drift(u, tau, grid), tau, mu)

    for _ in range(40):
        with pytest.raises(lrix.LrixError, match=r"draws random numbers.*step.random\(\)"):
            lrix.solve(BUMP, compiled(flip), **OPTIONS)


def test_a_counter_for_the_time_is_right_in_python_and_refused_compiled():
    def counting():
        count = 0

        def step(u, tau, mu, grid):
            nonlocal count
            count += 1
            return lie(u, tau, np.cos((count - 1) * tau), grid)

        return step

    with pytest.raises(lrix.LrixError, match=r"remembers its earlier calls.*step.t"):
        lrix.solve(BUMP, compiled(counting()), grid=GRID, tau=2e-5, t_end=2)
    expected = literal.run("lie", BUMP, GRID.lengths, 0.01, np.cos, 20)
    assert abs(final(BUMP, counting(), **OPTIONS) - expected).max() < 1e-14


def remembering():
    u_old = None

    def step(u, tau, mu, grid):
        nonlocal u_old
        weighted = functools.partial(literal.apply, lrix.phi1(2j * tau * grid.k2))
        if u_old is None:
            new = drift(u - 1j * tau * mu * u**2 * weighted(u.conj()), tau, grid)
        else:
            new = drift(
                drift(u_old, tau, grid) - 1j * tau * mu * u**2 * (weighted(u.conj()) + weighted(u).conj()), tau, grid
            )
        u_old = u
        return new

    return step


def test_an_earlier_level_in_a_closure_is_right_in_solve_and_refused_elsewhere():
    expected = literal.run("slri1", BUMP, GRID.lengths, 0.01, 1, 20)
    assert abs(final(BUMP, remembering(), **OPTIONS) - expected).max() < 1e-14
    for scheme in (compiled(remembering()), lrix.symmetrise(remembering())):
        with pytest.raises(lrix.LrixError, match=r"remembers its earlier calls.*@lrix.scheme"):
            lrix.solve(BUMP, scheme, **OPTIONS)


def test_a_python_step_may_draw_random_numbers():
    def drawing(generator):
        return lambda u, tau, mu, grid: lie(u, tau, mu * generator.random(), grid)

    scheme = lrix.register_scheme(drawing(np.random.default_rng(1)), name="mine")
    assert abs(final(BUMP, scheme, **OPTIONS) - by_hand(drawing(np.random.default_rng(1)), BUMP)).max() < 1e-14
    assert lrix.solve(BUMP, lrix.symmetrise(scheme), **OPTIONS).status == "ok"


@pytest.mark.parametrize("is_compiled", [False, True])
def test_a_step_may_cache_its_multipliers(is_compiled):
    cache = {}

    def step(u, tau, mu, grid):
        if tau not in cache:
            cache[tau] = np.exp(-1j * tau * grid.k2)
        return np.fft.ifft(cache[tau] * np.fft.fft(kick(u, tau, mu)))

    scheme = lrix.symmetrise(lrix.register_scheme(step, compiled=is_compiled))
    assert abs(final(BUMP, scheme, **OPTIONS) - literal.run("slie", BUMP, GRID.lengths, 0.01, 1, 20)).max() < 1e-13


def test_an_update_of_an_ordinary_array_in_a_helper_is_not_dropped():
    def saturate(V, u):
        V += np.maximum(abs(u) ** 2 - 4, 0)

    def step(u, tau, mu, grid):
        V = np.zeros(grid.points)
        saturate(V, u)
        return drift(np.exp(-1j * tau * V) * u, tau, grid)

    for amplitude in (1, 3):  # the first does not reach the threshold
        with pytest.raises(lrix.LrixError, match=r"\+="):
            lrix.solve(amplitude * BUMP, compiled(step), **OPTIONS)
    assert abs(final(3 * BUMP, step, **OPTIONS) - by_hand(step, 3 * BUMP)).max() < 1e-13


@pytest.mark.parametrize(("amplitude", "when"), [(3, "0"), (1, r"[1-9]\d*")])
def test_a_compiled_step_is_held_to_python_at_the_start_and_later(amplitude, when):
    """This step is another when it is traced, but only above a threshold, which a small datum reaches by growing."""

    def step(u, tau, mu, grid):
        return 1.05 * u - (u * (abs(u) > 2) / 100 if isinstance(u, np.ndarray) else 0)

    with pytest.raises(lrix.LrixError, match=f"after {when} steps of this run, its compiled step differs"):
        lrix.solve(amplitude * BUMP, compiled(step), **OPTIONS)


def rolled_mask(u, tau, mu, grid):
    hot = abs(u) > 0.5
    return drift(np.where(hot | np.roll(hot, 1), 0.99, 1) * u, tau, grid)


WINDOW = np.exp(-(X**2) / 300)
SOUND = {
    "rolled mask": rolled_mask,
    "rolled density": lambda u, tau, mu, grid: np.exp(-1j * tau * np.sqrt(np.roll(abs(u) ** 2, 1))) * u,
    "polar form": lambda u, tau, mu, grid: drift(abs(u) * np.exp(1j * (np.angle(u) - tau * abs(u))), tau, grid),
    "own array": lambda u, tau, mu, grid: WINDOW * lie(u, tau, mu, GRID),
    "odd names": lambda psi, step, g, mesh: lie(psi, step, g, mesh),
    "defaults": lambda v, h=9, g=9, mesh=None, dispersion=0.5, t=2, **rest: lie(v, h * dispersion * t, g, mesh),
    "a default grid": lambda v, h, g, mesh=GRID: lie(v, h, g, mesh),
    "any arguments": lambda *arguments: lie(*arguments),
}


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_step_compiles_to_the_same_numbers(name):
    assert abs(final(BUMP, compiled(SOUND[name]), **OPTIONS) - by_hand(SOUND[name], BUMP)).max() < 1e-12


@pytest.mark.parametrize(
    ("step", "u0"),
    [
        (lambda u, tau, mu, grid: np.where(abs(u) > 1, 0.999, 1) * u, np.exp(1j * noise((64,)).real)),
        (lambda u, tau, mu, grid: u + 1e-3 * tau * np.exp(1j * np.angle(u)), BUMP),
    ],
    ids=["a threshold at a tie", "the angle of a tail"],
)
def test_a_step_that_round_off_decides_is_not_refused(step, u0):
    assert abs(final(u0, compiled(step), **OPTIONS) - by_hand(step, u0)).max() < 3e-3


def test_a_step_that_diverges_is_not_refused():
    with pytest.warns(lrix.LrixWarning, match="diverged"):
        lrix.solve(30 * BUMP, compiled(lambda u, tau, mu, grid: np.exp(abs(u) ** 2) * u), **OPTIONS)


def test_nothing_is_asked_of_a_coupling_after_the_end_of_the_run():
    options = {"mu": lambda t: np.sqrt(0.201 - t)}
    expected = literal.run("strang", BUMP, GRID.lengths, 0.01, steps=20, **options)
    assert abs(final(BUMP, "strang", **options, **OPTIONS) - expected).max() < 1e-14


def test_an_earlier_level_in_a_closure_is_refused_in_a_study():
    with pytest.raises(lrix.LrixError, match=r"remembers its earlier calls.*@lrix.scheme"):
        lrix.run(lrix.Study(scheme=remembering(), alpha=2, seed=[0, 1], **OPTIONS), progress=False)
