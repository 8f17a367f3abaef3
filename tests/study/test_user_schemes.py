import numpy as np
import pytest
from support import assert_not_computed_again, final, run, small_study

import lrix
from lrix._schemes import registry

U0 = lrix.initial.rough(lrix.Grid((8, 9)), 2, 0)


@pytest.fixture(autouse=True)
def _own_registry(monkeypatch):
    monkeypatch.setattr(registry, "USERS", {})


def my_ewi(u, tau, mu, grid, power):
    z = -1j * tau * grid.k2
    forcing = np.fft.fftn(abs(u) ** (2 * power) * u)
    return np.fft.ifftn(np.exp(z) * np.fft.fftn(u) - 1j * mu * tau * lrix.phi1(z) * forcing)


def test_own_scheme_and_its_symmetrisation_equal_the_built_in_ones():
    options = {"mu": -2, "tau": 0.01, "t_end": 0.5, "power": 2}
    assert abs(final(U0, my_ewi, **options) - final(U0, "ewi", **options)).max() < 1e-13
    assert abs(final(U0, lrix.symmetrise(my_ewi), **options) - final(U0, "sewi", **options)).max() < 1e-13


def test_registered_scheme_runs_by_name_and_is_archived(tmp_path):
    assert lrix.symmetrise(lrix.register_scheme(name="Mine", order=1)(my_ewi)).order == 2
    ds = run(small_study(scheme=["mine", "ewi", "symmetrised_mine", "sewi"], seed=0), tmp_path / "a.nc")
    assert ds.scheme.values.tolist() == ["Mine", "ewi", "symmetrised_Mine", "sewi"]
    np.testing.assert_allclose(ds.u[::2], ds.u[1::2], atol=1e-13)


@pytest.mark.parametrize(
    ("result", "message"),
    [(lambda u: 1 / 0, "ZeroDivisionError.*test_user_schemes.py"), (lambda u: None, "returned None")],
)
def test_a_mistake_in_a_scheme_is_a_status(result, message):
    def broken(u, tau, mu, grid):
        return result(u)

    with pytest.warns(lrix.LrixWarning, match=message):
        ds = lrix.solve(U0, lrix.symmetrise(broken), tau=0.1, t_end=1)
    assert (ds.status, ds.t_valid) == ("failed", 0)


@pytest.mark.parametrize(
    ("function", "name", "message"),
    [
        (my_ewi, "SLRI1", "built-in"),
        (lambda u, tau, mu, grid: u, None, "name="),
        (lambda u: u, "a", "u, tau, mu, grid"),
    ],
)
def test_what_cannot_be_registered(function, name, message):
    with pytest.raises(lrix.LrixError, match=message):
        lrix.register_scheme(function, name=name)


def damped(rate):
    def mine(u, tau, mu, grid):
        return u * (1 - tau / rate)

    return mine


@pytest.mark.filterwarnings("ignore:.*does not fall with")
def test_one_name_never_means_two_schemes_in_an_archive(tmp_path):
    def mine(u, tau, mu, grid):
        return u

    archive = tmp_path / "a.nc"
    with pytest.warns(lrix.LrixWarning, match="8 failed.*ZeroDivisionError"):
        failed = run(small_study(scheme=["lie", damped(0)], seed=0), archive)
    mended = run(small_study(scheme=["lie", damped(20)], seed=0), archive)
    assert (mended.status == "ok").all()
    assert_not_computed_again(failed, mended)
    for changed, message in [(damped(30), "rate is 30, but was 20"), (mine, "code has changed")]:
        with pytest.raises(lrix.LrixError, match=message):
            run(small_study(scheme=changed), archive)


def test_members_wait_for_a_reference_that_has_failed(tmp_path):
    with pytest.warns(lrix.LrixWarning) as caught:
        ds = run(small_study(reference={"scheme": damped(0), "tau": 0.01}), tmp_path / "a.nc", workers=4)
    assert "ZeroDivisionError" in str(caught[-1].message)
    assert (ds.status == "pending").all()
    ds = run(small_study(reference={"scheme": damped(10), "tau": 0.01}), tmp_path / "a.nc")
    assert np.isfinite(ds.error_l2).all()


def test_a_detuning_is_part_of_a_scheme_in_files_and_archives(tmp_path):
    def study(omega):
        return small_study(scheme=lrix.symmetrise("lri1", omega, name="tuned"), reference=None, seed=0)

    run(study(0.5), tmp_path / "a.nc")
    assert lrix.Study.from_archive(tmp_path / "a.nc") == study(0.5) != study(0.6)
    with pytest.raises(lrix.LrixError, match=r"detune is 0\.6, but was 0\.5"):
        run(study(0.6), tmp_path / "a.nc")
