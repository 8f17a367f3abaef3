import numpy as np
import pytest
import xarray as xr

import lrix
from lrix import modes, nodes

KS = {"linear": lambda k: k**2 - k**4, "nonlinear": lambda u, grid: -lrix.derivative(u**2, grid) / 2, "real": True}


def verdicts(found):
    return found.symmetric.item(), found.symplectic.item(), list(found.invariant[found.keeps == "yes"].values)


@pytest.mark.parametrize(
    ("scheme", "options", "order", "known"),
    [
        ("lie", {"grid": lrix.Grid((16, 16)), "potential": lambda x, y: np.cos(x)}, 1, ("no", "yes", ["mass"])),
        ("imslri1", {}, 2, ("yes", "no", [])),
        ("imlri2", {"equation": "kdv"}, 2, ("yes", "yes", ["mass", "mean"])),
    ],
)
def test_built_in_schemes_have_their_known_properties(scheme, options, order, known):
    found = lrix.check(scheme, alpha=(), **options)
    assert found.passed
    assert found.order == pytest.approx(order, abs=0.1)
    assert verdicts(found) == known
    assert found.compiled_difference < 1e-13


def test_the_summary_is_printed_and_stored(capsys, tmp_path):
    found = lrix.check("lri1", alpha=[0.5, 2])
    assert capsys.readouterr().out == found.summary + "\n"
    assert "1.0, as declared" in found.summary
    assert found.ffts == 3
    assert 0.2 < found.rough_order.sel(alpha=0.5) < 0.8  # order one needs a whole derivative
    assert found.rough_order.sel(alpha=2) == pytest.approx(1, abs=0.1)
    found.to_netcdf(tmp_path / "check.nc")
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "check.nc"), found)
    lrix.check("nls", quiet=True)
    assert not capsys.readouterr().out


def test_a_stiff_dissipative_equation():
    found = lrix.check("etdrk4", equation=lrix.Equation("ks", **KS), alpha=())
    assert [found.order, found.order_with_time] == pytest.approx([4, 4], abs=0.2)
    assert found.symmetric == found.symplectic == "unknown"


def test_a_stage_at_the_wrong_time_is_caught_on_any_equation():
    @lrix.scheme(order=2)
    def heun(c, step):
        first = step.tau * step.nonlinear(c)
        return step.flow() * (c + first / 2) + step.tau / 2 * step.nonlinear(step.flow() * (c + first))

    with pytest.warns(lrix.LrixWarning, match=r"time in N: 1\.0, but it declares 2"):
        assert lrix.check(heun, equation=lrix.Equation("ks", **KS), alpha=()).order == pytest.approx(2, abs=0.1)


def test_a_poor_start_shows_although_an_even_count_of_steps_hides_it():
    @lrix.scheme(order=2, start=lambda c, step: (step.flow() * c, c))
    def leapfrog(c, old, step):
        return step.flow(2) * old + 2 * step.tau * step.flow() * step.nonlinear(c)

    with pytest.warns(lrix.LrixWarning, match=r"1\.0, but it declares 2.*its start"):
        assert verdicts(lrix.check(leapfrog)) == ("yes", "unknown", [])


def test_a_scheme_that_keeps_another_field():
    def relaxed(c, density, step):
        z, h = step.tau * step.linear / 2, -0.5j * step.tau * step.at(0.5).parameters["mu"]
        return lrix.fixed_point(lambda w: ((1 + z) * c + h * modes(density * nodes(c + w))) / (1 - z), c), density

    @lrix.scheme(order=2, symmetric=True, equation="nls", start=lambda c, step: relaxed(c, abs(nodes(c)) ** 2, step))
    def besse(c, density, step):
        return relaxed(c, 2 * abs(nodes(c)) ** 2 - density, step)

    found = lrix.check(besse, alpha=())
    assert found.order == pytest.approx(2, abs=0.1)
    assert verdicts(found) == ("unknown", "unknown", ["mass"])
    assert "? Symmetric" in found.summary


def test_a_random_scheme():
    @lrix.scheme(order=1)
    def randomised(c, step):
        s = step.random()
        return step.flow() * c + step.tau * step.flow(1 - s) * step.nonlinear(step.flow(s) * c, at=s)

    found = lrix.check(randomised, alpha=())
    assert 0.8 < found.order < 1.6  # its mean error has order 1, and its scatter 3/2
    assert found.symmetric == "unknown"


def split(u, tau, mu, grid):
    return np.fft.ifft(np.exp(-1j * tau * grid.k2) * np.fft.fft(np.exp(-1j * tau * mu * abs(u) ** 2) * u))


def without_mu(u, tau, mu, grid):
    return split(u, tau, 1, grid)


def raising(u, tau, mu, grid):
    return 1 / 0


def test_a_step_that_is_not_finite_fails():
    def lost(u, tau, mu, grid):
        return u * np.nan

    with pytest.warns(lrix.LrixWarning, match="blows up"):
        assert lrix.check(lost).symmetric == "unknown"


def test_a_bare_function_runs_in_python_and_a_missing_mu_shows():
    found = lrix.check(split, alpha=2, grid=lrix.Grid(32))
    assert found.order == pytest.approx(1, abs=0.1)
    assert np.isnan([found.compiled_difference, found.order_with_time, found.ffts]).all()
    with pytest.warns(lrix.LrixWarning, match="solves another equation"):
        assert lrix.check(without_mu, grid=lrix.Grid(32)).order == pytest.approx(0, abs=0.1)


def test_a_step_that_is_stable_only_when_small_is_measured_there():
    @lrix.scheme(order=2)
    def heun(c, step):
        first = step.tau * (step.linear * c + step.nonlinear(c))
        return c + first / 2 + step.tau / 2 * (step.linear * (c + first) + step.nonlinear(c + first, at=1))

    assert lrix.check(heun, grid=lrix.Grid(256), alpha=()).order == pytest.approx(2, abs=0.1)


def test_a_step_that_does_not_compile_is_still_measured():
    @lrix.scheme(order=1)
    def branching(c, step):
        return step.flow() * (c + step.tau * step.nonlinear(c)) if abs(c).max() < 9 else c

    with pytest.warns(lrix.LrixWarning, match="cannot be compiled"):
        assert lrix.check(branching).order == pytest.approx(1, abs=0.1)


def test_an_exact_step_proves_nothing():
    found = lrix.check("ewi", mu=0, alpha=())
    assert np.isnan(found.order)
    assert verdicts(found) == ("unknown", "unknown", [])
    assert "still open" in found.summary


@pytest.mark.parametrize(
    ("subject", "options", "message"),
    [
        ("strnag", {}, "no scheme or equation 'strnag'. Did you mean 'strang'"),
        ("kdv", {"equation": "nls"}, "is an equation itself"),
        ("strang", {"equation": "kdv"}, "needs the exact flow"),
        ("strang", {"parameters": {"nu": 1}}, "takes a parameter 'nu'"),
        ("strang", {"grid": lrix.Grid(4)}, "too coarse"),
        ("strang", {"alpha": -1}, "at least 0"),
        (raising, {}, "raises ZeroDivisionError"),
    ],
)
def test_bad_input_is_refused(subject, options, message):
    with pytest.raises(lrix.LrixError, match=message):
        lrix.check(subject, **options)
