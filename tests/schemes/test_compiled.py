"""Users' schemes with compiled=True."""

import contextlib
import itertools
import math
import pickle

import cloudpickle
import literal
import numpy as np
import pytest
import scipy.fft
from compiled import nothing_compiles
from support import final

import lrix
from lrix._schemes import resolve

GRID = lrix.Grid((16, 8))
U0 = lrix.initial.rough(GRID, 2, 0)
OPTIONS = {"mu": -2, "tau": 0.01, "t_end": 0.2}


def apply(multiplier, u):
    return np.fft.ifftn(multiplier * np.fft.fftn(u))


def my_strang(u, tau, mu, grid, potential):
    half = np.exp(-0.5j * tau * grid.k2)
    u = apply(half, u)
    u *= np.exp(-1j * tau * (potential + mu * np.abs(u) ** 2))
    return apply(half, u)


def my_lri1(u, tau, mu, grid):
    filtered = apply(lrix.phi1(2j * tau * grid.k2), np.conj(u))
    return apply(np.exp(-1j * tau * grid.k2), u - 1j * mu * tau * u**2 * filtered)


@pytest.mark.parametrize("compiled", [True, False])
@pytest.mark.parametrize("potential", [None, np.cos(GRID.nodes[0] + GRID.nodes[1])], ids=["free", "potential"])
def test_own_strang_equals_the_literal_one(compiled, potential):
    scheme = lrix.register_scheme(my_strang, compiled=compiled)
    assert (scheme.compiled, scheme.ffts) == (compiled, 2 if compiled else None)
    expected = literal.run("strang", U0.values, GRID.lengths, 0.01, -2, 20, potential=potential)
    assert abs(final(U0, "my_strang", potential=potential, **OPTIONS) - expected).max() < 1e-13


@pytest.mark.parametrize(("prefix", "name"), [("", "lri1"), ("symmetrised_", "slri1"), ("detuned_", "dslri1")])
@pytest.mark.parametrize("compiled", [True, False])
def test_is_symmetrised_and_survives_pickling(prefix, name, compiled):
    assert lrix.register_scheme(my_lri1, compiled=compiled, ffts=99).ffts == (3 if compiled else 99)
    scheme = pickle.loads(cloudpickle.dumps(resolve(f"{prefix}my_lri1")))
    assert scheme.compiled == compiled
    assert abs(final(U0, scheme, **OPTIONS) - literal.run(name, U0.values, GRID.lengths, 0.01, -2, 20)).max() < 1e-13


def test_may_call_a_built_in_scheme_and_take_parameters():
    @lrix.register_scheme(compiled=True)
    def blend(u, tau, mu, grid, share):
        return share * lrix.schemes()["lri2"].step(u, tau, mu, grid) + (1 - share) * my_lri1(u, tau, mu, grid)

    for share, name in [(1, "lri2"), (0, "lri1")]:
        expected = literal.run(name, U0.values, GRID.lengths, 0.01, -2, 20)
        assert abs(final(U0, blend, parameters={"share": share}, **OPTIONS) - expected).max() < 1e-13
    for parameters, message in [({}, "needs a value for share"), ({"shar": 1}, "Did you mean 'share'")]:
        with pytest.raises(lrix.LrixError, match=message):
            final(U0, blend, parameters=parameters, **OPTIONS)


def test_a_changed_constant_changes_the_result():
    settings = {"rate": 1.0}
    scheme = lrix.register_scheme(
        lambda u, tau, mu, grid: np.exp(1j * tau * settings["rate"]) * u, name="a", compiled=True
    )
    for settings["rate"] in (1.0, 3.0):
        assert abs(final(U0, scheme, **OPTIONS) - np.exp(0.2j * settings["rate"]) * U0).max() < 1e-14


def test_a_new_step_coupling_potential_or_grid_compiles_nothing():
    for name in ("snrlri1", "strang"):
        final(np.ones(256), name, potential="well", mu=1, tau=0.01, t_end=0.02)
        with nothing_compiles():
            final(np.ones(1024) / 2, name, potential="harmonic", mu=0, tau=0.001, t_end=0.002)


def guarded(u):
    with contextlib.suppress(Exception):
        if abs(u).max() > 100:
            return u / 2
    return u


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (lambda u: u if abs(u).max() > 1 else -u, r"branches .*\n.*test_compiled.py, line \d+: .*u if abs"),
        (guarded, "branches"),
        (lambda u: math.exp(abs(u).sum()) * u, "Python number"),
        (lambda u: scipy.fft.ifftn(scipy.fft.fftn(u)), r"ordinary array.*\n.*test_compiled.py"),
        (lambda u: np.sort(u), "np.sort is not among"),
        (lambda u: u[::-1], "slice"),
        (lambda u: u.T.T, r"\.T is not among"),
        (lambda u: np.fft.ifft(np.fft.fft(u)), "some axes only"),
        (lambda u: u - u.mean(axis=0), "some axes only"),
        (lambda u: u * np.fft.fftn(u), "combines values at the nodes with Fourier"),
        (lambda u: np.fft.fftn(u), "returns Fourier coefficients"),
        (lambda u: u.astype(np.complex64), "complex64"),
        (lambda u, count=itertools.count(): u * np.exp(1e-6j * next(count)), "remembers its earlier calls"),  # noqa: B008
        (lambda u: u + 1e-3 * np.random.default_rng().random(u.shape), "random numbers"),
    ],
)
def test_what_cannot_be_compiled_is_refused_with_its_line(body, message):
    scheme = lrix.register_scheme(lambda u, tau, mu, grid: body(u), name="odd", compiled=True)
    with pytest.raises(lrix.LrixError, match=message):
        final(U0, scheme, **OPTIONS)


def test_a_step_that_raises_in_python_too_has_failed():
    scheme = lrix.register_scheme(lambda u, tau, mu, grid: 1 / 0, name="broken", compiled=True)
    with pytest.warns(lrix.LrixWarning, match="ZeroDivisionError.*test_compiled.py"):
        assert lrix.solve(U0, scheme, **OPTIONS).status == "failed"


def test_a_program_with_its_own_scheme_of_a_newer_built_in_name_still_runs():
    lrix.register_scheme(my_lri1, name="ETDRK4")
    assert abs(final(U0, "etdrk4", **OPTIONS) - final(U0, "lri1", **OPTIONS)).max() < 1e-13
