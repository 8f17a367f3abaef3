"""Studies of other equations than the plain NLS, from their keys to their archives."""

import shutil
import subprocess
import warnings

import numpy as np
import pytest
import xarray as xr
from equations_of_users import adams, burgers, rabi
from support import assert_not_computed_again, assert_same_results, computed, count, final, run

import lrix
from lrix._archive.checkpoints import Checkpoints
from lrix._equations.definition.equation import USERS
from lrix._schemes import registry
from lrix.report._cautions import cautions
from lrix.report._tables import Findings

GRID = lrix.Grid(32)
BOX = lrix.Grid(128, (-20, 20))


@pytest.fixture(autouse=True)
def _own_registry(monkeypatch):
    monkeypatch.setattr(registry, "USERS", {})


def study(**changes):
    return lrix.Study(**{"scheme": "etdrk4", "tau": [0.05, 0.025], "t_end": 0.2, "saves": 2, "grid": GRID} | changes)


def test_a_real_equation_with_parameters_and_an_exact_solution(tmp_path):
    keys = {"initial": "exact", "reference": "exact", "keep": "final", "scheme": "ewi", "resolution": [32, 48]}
    made = study(equation=burgers(), parameters={"nu": [0.5, 1], "b": 3}, **keys)
    ds = run(made, tmp_path / "a.nc")
    assert (ds.status.dims, ds.reference_status.dims) == (("scheme", "b", "nu", "resolution", "tau"), ("b", "nu"))
    assert (ds.u_final.dtype, ds.attrs["invariants"], ds.attrs["equation_by"]) == (float, "mean", "user")
    assert {"mean", "mean_scale", "l2"} <= set(ds)
    assert not {"mass", "energy", "mu", "component"} & set(ds.variables)
    true = 2 * ds.nu * np.sin(ds.x) / (3 * np.exp(0.2 * ds.nu) + np.cos(ds.x))
    gap = np.sqrt(2 * np.pi * ((ds.u_final - true) ** 2).mean("x"))
    np.testing.assert_allclose(ds.error_l2.isel(time=-1), gap, rtol=1e-6)
    np.testing.assert_allclose(np.log2(gap.isel(tau=0) / gap.isel(tau=1)), 1, atol=0.05)
    np.testing.assert_array_equal(xr.load_dataset(tmp_path / "a.nc").u_final, ds.u_final)
    assert lrix.Study.from_archive(tmp_path / "a.nc") == made


def test_one_reference_may_serve_a_whole_study(tmp_path):
    made = study(equation=burgers(), initial=np.sin, scheme="ewi", reference="auto", keep="all")
    before = run(made, tmp_path / "a.nc").load()
    assert (before.reference_steps.dims, before.attrs["reference_scheme"]) == ((), "etdrk4")
    later = made.replace(t_end=0.4, tau=[0.05, 0.025, 0.0125], saves=4)
    np.testing.assert_allclose(run(later, tmp_path / "a.nc").error_l2, run(later).error_l2, rtol=0.1)
    lrix.copy_without_fields(tmp_path / "a.nc", tmp_path / "b.nc")
    assert xr.load_dataset(tmp_path / "b.nc").reference_status == "ok"
    del USERS["burgers"]
    with pytest.raises(lrix.LrixError, match=r"burgers is Python code.*equation="):
        lrix.Study.from_archive(tmp_path / "a.nc")
    assert "burgers" in lrix.report.write_html(lrix.open_archive(tmp_path / "a.nc"), tmp_path / "a.html").read_text()
    with pytest.raises(lrix.LrixError, match=r"nonlinear part of the equation burgers, and factor is 0\.501"):
        run(later.replace(equation=burgers(0.501)), tmp_path / "a.nc")
    with pytest.raises(lrix.LrixError, match=r"dealias is 2\.0, but was 1\.5"):
        run(later.replace(dealias=2), tmp_path / "a.nc")


def test_a_system(tmp_path):
    initial, observe = {"a": lambda x: np.exp(1j * x), "b": 0}, [{"second": lambda B: abs(B[0])}, "momentum", "linf"]
    keys = {"reference": "exact", "errors": ["linf"], "keep": "all", "scheme": "ewi", "parameters": {"g": [1, 2]}}
    ds = run(study(equation=rabi(), initial=initial, observe=observe, **keys), tmp_path / "a.nc").load()
    assert (ds.u.dims[-3:], ds.component.values.tolist()) == (("time", "component", "x"), ["a", "B"])
    true = xr.concat([np.cos(ds.g * ds.time), -1j * np.sin(ds.g * ds.time)], "component") * np.exp(
        1j * (ds.x - ds.time)
    )
    squares = 2 * np.pi * (abs(ds.u - true) ** 2).mean("x")
    np.testing.assert_allclose(ds.component_error_l2, np.sqrt(squares), atol=1e-12)
    np.testing.assert_allclose(ds.error_l2, np.sqrt(squares.sum("component")), atol=1e-12)
    np.testing.assert_allclose(ds.error_linf, abs(ds.u - true).max(["component", "x"]), atol=1e-12)
    np.testing.assert_allclose(ds.second, abs(ds.u.sel(component="B").isel(x=0)), atol=1e-14)
    np.testing.assert_allclose(ds.momentum, ds.mass, rtol=1e-12)
    assert ds.reference_component_error_l2.max() < 1e-13
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "a.nc", auto_complex=True).u, ds.u)
    assert not shutil.which("ncdump") or subprocess.run(["ncdump", tmp_path / "a.nc"], capture_output=True).stdout
    assert (
        run(lrix.Study.from_archive(tmp_path / "a.nc", observe=observe, t_end=0.3), tmp_path / "a.nc").time[-1] == 0.3
    )


def test_the_data_of_a_system(tmp_path):
    def start(**keys):
        return run(study(equation=rabi(), scheme="ewi", tau=0.001, t_end=0.001, keep="all", **keys)).u.squeeze()[0]

    rough = lrix.initial.rough(GRID, 2, 5, equation=rabi())
    np.save(tmp_path / "a.npy", rough.values[0])
    text = 'equation = "rabi"\nscheme = "ewi"\ntau = 0.001\nt_end = 0.001\nkeep = "all"\ninitial = {a = "a.npy", B = 0}'
    (tmp_path / "s.toml").write_text(text)
    np.testing.assert_allclose(run(tmp_path / "s.toml").u.squeeze()[0], rough * [[1], [0]], atol=1e-14)
    np.testing.assert_allclose(start(alpha=2, seed=5), rough, atol=1e-14)
    np.testing.assert_allclose(start(initial=rough), rough, atol=1e-14)
    family = lrix.initial.family(lambda x: {"a": np.cos(x), "B": 2 + 0 * x})
    assert lrix.norm(start(initial=family, norm=3)) == pytest.approx(3)


def test_kdv():
    keys = {"equation": "kdv", "scheme": "elri2", "grid": BOX, "mu": [-1, -6]}
    ds = run(study(**keys, initial="soliton", parameters={"speed": [0.5, 1]}, reference="exact")).isel(time=-1)
    np.testing.assert_allclose(np.log2(ds.error_l2.isel(tau=0) / ds.error_l2.isel(tau=1)), 2, atol=0.3)
    assert ds.reference_status.dims == ("speed", "mu")
    with pytest.raises(lrix.LrixError, match="edge of the box"):
        study(**keys, initial={"name": "soliton", "speed": 0.05}, reference="exact")
    assert study(equation="kdv", alpha=2, reference="auto").reference.scheme.name == "mlri2"
    assert study(equation="kdv", alpha=2, reference="auto", dealias=1).reference.scheme.name == "etdrk4"
    ds = run(study(equation="kdv", scheme="elri2", alpha=2, grid=16, resolution=[16, 32], keep="all")).squeeze()
    coarse, fine = np.fft.rfft(ds.u.isel(tau=0, time=0))
    np.testing.assert_allclose(coarse[:8], fine[:8], atol=1e-13)


def test_the_wider_nls_and_what_its_archive_asks_for_again(tmp_path):
    def ramp(t, rate):
        return 1 + rate * t

    def stir(x, t):
        return np.cos(x - t) - 0.5j

    keys = {"mu": ramp, "potential": stir, "dispersion": lambda k, b: k**2 + b * k**3}
    u0 = lrix.initial.rough(GRID, 3)
    made = study(scheme="strang", initial=u0, keep="final", parameters={"rate": [1, 2], "b": 0.1}, **keys)
    ds = run(made, tmp_path / "a.nc")
    expected = final(u0, "strang", tau=0.05, t_end=0.2, parameters={"rate": 2, "b": 0.1}, **keys)
    np.testing.assert_allclose(ds.u_final.sel(rate=2, tau=0.05).squeeze(), expected, atol=1e-13)
    assert (ds.attrs["mu"], ds.attrs["invariants"], made.mu) == ("the function ramp (rate varies)", "", ramp)
    np.testing.assert_allclose(xr.load_dataset(tmp_path / "a.nc", auto_complex=True).potential, stir(ds.x, 0))
    with pytest.raises(lrix.LrixError, match=r"mu is the function ramp.*mu="):
        lrix.Study.from_archive(tmp_path / "a.nc")
    assert_not_computed_again(ds, run(lrix.Study.from_archive(tmp_path / "a.nc", tau=0.01, **keys), tmp_path / "a.nc"))
    changes = {"mu": lambda t, rate: 1 + rate * t**2, "potential": lambda x, t: stir(x, 2 * t)}
    for name, other in (changes | {"dispersion": lambda k, b: k**2 - b * k**3}).items():
        with pytest.raises(lrix.LrixError, match=f"function {name}, and"):
            run(made.replace(**{name: other}), tmp_path / "a.nc")


def test_a_stored_complex_potential_is_the_same_on_the_grid_of_products(tmp_path):
    made = study(alpha=2, dealias=2, potential=lambda x, loss: abs(x) - 1j * loss, parameters={"loss": [0, 1]})
    assert run(made, tmp_path / "a.nc").attrs["invariants"] == ""
    ds = run(lrix.Study.from_archive(tmp_path / "a.nc", seed=[0, 1]), tmp_path / "a.nc")
    assert_same_results(ds, run(made.replace(seed=[0, 1])))
    with pytest.warns(lrix.LrixWarning, match="loss.*slri1"):
        made.replace(scheme="slri1")


def test_a_ground_state_of_given_mass_follows_the_study():
    keys = {"potential": "harmonic", "dispersion": 0.5, "mu": [1, 5], "power": 2, "grid": lrix.Grid(64, (-7, 7))}
    ds = run(study(**keys, initial={"name": "ground_state", "mass": 2}, reference="exact", tau=0.002))
    np.testing.assert_allclose(ds.mass, 2, rtol=1e-7)
    assert ds.error_l2.max() < 1e-6


@pytest.mark.parametrize("name", ["dispersion", "equation", "component"])
def test_a_parameter_may_bear_the_name_of_a_later_key(name, tmp_path):
    family = lrix.initial.family(eval(f"lambda x, {name}: {name} + 0 * x"))
    ds = run(study(initial=family, parameters={name: [1, 2]}, keep="final", scheme="strang", tau=0.05))
    np.testing.assert_allclose(ds.u_final.isel(x=0).squeeze(), [np.exp(-0.2j), 2 * np.exp(-0.8j)])
    np.testing.assert_allclose(lrix.solve(ds.sel({name: 2}), t_end=0.3).u[-1], 2 * np.exp(-1.2j))
    assert name in lrix.analysis.drift(ds).dims


def test_norms_are_not_summed_over_a_parameter_that_is_called_component():
    family = lrix.initial.family(lambda x, component: len(component) + 0 * x)
    ds = run(study(initial=family, parameters={"component": ["a", "bb"]}, keep="final", scheme="strang", tau=0.05))
    np.testing.assert_allclose(lrix.mass(ds.u_final).squeeze(), [2 * np.pi, 8 * np.pi])


def test_a_users_scheme_goes_on_bit_for_bit(tmp_path):
    keys = {"equation": burgers(), "alpha": 3, "keep": "final", "tau": 0.025}
    made = study(**keys, scheme="ewi", reference={"scheme": adams(), "tau": 0.01})
    run(made, tmp_path / "a.nc")
    run(made := made.replace(scheme=["ewi", adams()]), tmp_path / "a.nc")
    with computed() as pieces:
        ds = run(later := made.replace(t_end=0.4, saves=4), tmp_path / "a.nc")
    assert all(piece.goes_on for piece in pieces)
    fresh = run(later)
    np.testing.assert_array_equal(ds.u_final[1], fresh.u_final[1])
    assert_same_results(ds, fresh)

    @lrix.scheme(name="adams3", start="etdrk4")
    def other(c, old, older, step):
        return adams3(c, old, 1.001 * older, step)

    adams3 = adams()
    with pytest.raises(lrix.LrixError, match="scheme adams3, and"):
        run(later.replace(scheme=other), tmp_path / "a.nc")


def test_a_step_that_keeps_more_than_its_fields_runs_again(tmp_path):
    cache, calls = {}, [0]

    def cached(u, tau, mu, grid):
        return u * cache.setdefault(tau, np.exp(1j * tau))

    def counting(u, tau, mu, grid):
        calls[0] += 1
        return u * np.exp(1j * calls[0])

    run(made := study(scheme=cached, alpha=2, keep="final"), tmp_path / "a.nc")
    with pytest.warns(lrix.LrixWarning, match="start again from t = 0: cached"):
        ds = run(made.replace(t_end=0.4), tmp_path / "a.nc")
    np.testing.assert_allclose(ds.u_final.squeeze()[0], np.exp(0.4j) * lrix.initial.rough(GRID, 2))
    with pytest.raises(lrix.LrixError, match="cannot run in a study"):
        study(scheme=counting, alpha=2)


def test_a_random_scheme_gets_each_seed():
    @lrix.scheme
    def drawn(c, step):
        return step.flow() * (c + step.tau * step.random() * step.nonlinear(c))

    u0, reference = lrix.initial.rough(GRID, 2), {"scheme": "etdrk4", "tau": 0.01}
    ds = run(study(scheme=drawn, initial=u0, seed=[3, 4], tau=0.05, keep="final", reference=reference)).squeeze()
    assert "seed" not in ds.reference_status.dims
    for seed in (3, 4):
        np.testing.assert_allclose(ds.u_final.sel(seed=seed), final(u0, drawn, tau=0.05, t_end=0.2, seed=seed))


def test_an_invariant_that_raises_fails_its_member_alone():
    def fussy(u, t, rate):
        assert t < 0.15 or rate < 2, "too late"
        return 0.0

    growth = lrix.Equation("growth", linear=lambda k, rate: rate, nonlinear=lambda u: 0 * u, invariants={"f": fussy})
    with pytest.warns(lrix.LrixWarning, match="1 failed.*too late"):
        ds = run(study(equation=growth, scheme="ewi", alpha=2, tau=0.05, parameters={"rate": [1, 2]}))
    assert ds.status.values.ravel().tolist() == ["ok", "failed"]


def test_the_warnings_of_a_run():
    @lrix.scheme
    def halved(c, step):
        return step.flow() * (c + step.tau / 2 * step.nonlinear(c))

    with pytest.warns(lrix.LrixWarning, match="error of halved does not fall"):
        run(study(scheme=[halved, "ewi"], alpha=3, reference={"scheme": "etdrk4", "tau": 0.01}))
    with pytest.warns(lrix.LrixWarning, match="In 2 of 2 members.*outgrown"):
        run(study(scheme="strang", initial=lambda x: 8 * np.exp(-(x**2)), mu=-1))


def test_errors_until_an_earlier_time(tmp_path):
    keys = {"scheme": "slri1", "alpha": 2, "keep": "final", "reference": {"scheme": "slri2", "tau": 0.005}}
    short, archive = run(study(**keys), tmp_path / "a.nc").load(), tmp_path / "a.nc"
    long = study(**keys | {"reference": keys["reference"] | {"until": 0.2}}, t_end=0.6, saves=6)
    with computed() as pieces:
        ds = run(long, archive)
    assert (count(pieces, "reference"), ds.attrs["reference_until"]) == (0, 0.2)
    np.testing.assert_array_equal(ds.error_l2.sel(time=short.time), short.error_l2)
    assert np.isnan(ds.error_l2[..., 3:]).all()
    assert np.isfinite(ds.mass).all()
    assert_same_results(ds, run(long))
    with pytest.raises(lrix.LrixError, match=r"until 0\.1, but were until 0\.2"):
        run(long.replace(reference={"until": 0.1}), archive)
    with pytest.raises(lrix.LrixError, match=r"not saved that time.*nearest is 0\.[23]"):
        run(long.replace(reference={"until": 0.25}), archive)
    further = long.replace(reference=keys["reference"] | {"until": 0.4})
    assert_same_results(run(further, archive), run(further))
    auto = run(long.replace(reference={"until": 0.2}, saves=1))
    assert auto.time.values.tolist() == [0, 0.2, 0.6]
    np.testing.assert_allclose(auto.error_l2[..., 1], short.error_l2[..., -1], rtol=0.15)


def test_an_archive_keeps_the_scheme_of_its_automatic_reference(tmp_path):
    before = run(study(alpha=3, scheme="lie", reference={"tau": "auto", "scheme": "slri2"}), tmp_path / "a.nc").load()
    ds = run(study(alpha=3, scheme="lie", reference="auto", seed=[0, 1]), tmp_path / "a.nc")
    assert ds.attrs["reference_scheme"] == "slri2"
    assert_not_computed_again(before, ds)


def test_so_do_parts_that_have_lost_their_layout(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("lrix._archive.store.Store.merge", lambda store: None)
        before = run(study(alpha=3, scheme="lie", reference={"tau": "auto", "scheme": "nrlri3"}), tmp_path / "a.nc")
    (tmp_path / "a.nc.parts" / "layout.nc").unlink()
    ds = run(study(alpha=3, scheme="lie", reference="auto"), tmp_path / "a.nc")
    assert ds.attrs["reference_scheme"] == "nrlri3"
    assert_not_computed_again(before, ds)


def test_a_solution_may_grow_from_zero():
    """It is quadratic in t, and so the reference has no error but round-off."""
    forced = lrix.Equation("forced", linear=0, nonlinear=lambda u, x, t: t * np.sin(x), real=True)
    with pytest.warns(lrix.LrixWarning, match="reached round-off") as caught:
        ds = run(study(equation=forced, initial=np.zeros(32), reference="auto", tau=0.05, t_end=0.7, saves=14))
    assert (len(caught), ds.reference_steps) == (1, 56)
    np.testing.assert_allclose(ds.l2.squeeze(), np.pi**0.5 * ds.time**2 / 2)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"equation": "kdv", "power": 2}, "kdv has no power"),
        ({"equation": "kdv", "potential": "harmonic"}, "kdv has no potential"),
        ({"equation": "kdv", "scheme": "strang"}, "strang does not suit"),
        ({"equation": "kdv", "initial": "plane_wave", "alpha": None}, "no exact solution 'plane_wave'"),
        ({"equation": "kdv", "initial": lrix.initial.plane_wave(GRID), "alpha": None}, "is real"),
        ({"equation": "kdv", "reference": "exact"}, "not the soliton"),
        ({"equation": "kdv", "observe": {"mean": np.mean}}, "has that variable already"),
        ({"equation": "os.system"}, "no equation"),
        ({"dispersion": [0.5, 1]}, "give it a parameter"),
        ({"initial": "plane_wave", "alpha": None, "seed": [0, 1]}, "seed belongs"),
        ({"initial": "plane_wave", "alpha": None, "reference": "exact", "dispersion": 0.5}, "dispersion"),
        ({"initial": "plane_wave", "alpha": None, "reference": "exact", "mu": lambda t: t}, "depends on the time"),
        ({"reference": {"until": 0.07}}, r"nearest is 0\.05"),
        ({"reference": {"until": 1}}, "members end"),
    ],
)
def test_what_is_refused(keys, message):
    with pytest.raises(lrix.LrixError, match=message):
        study(**{"alpha": 2} | keys)


def test_a_solution_of_another_equation_is_no_reference():
    with pytest.raises(lrix.LrixError, match="misses the periodic equation"):
        study(equation=burgers(1), initial="exact", reference="exact")


def test_checkpoints_hold_all_levels_of_a_system(monkeypatch):
    keys = {"scheme": adams(), "dealias": 2, "reference": {"scheme": "ewi", "tau": 0.025, "until": 0.1}, "saves": 4}
    made = study(equation=rabi(), initial="exact", tau=0.025, keep="final", **keys)
    expected, written, write = run(made), [], Checkpoints.write
    monkeypatch.setattr("lrix._solver.stepper._SNAPSHOT_POINTS", 1)  # so that a run can pause at each saved time
    monkeypatch.setattr(Checkpoints, "write", lambda *given: written.append(given[1]) or write(*given))
    xr.testing.assert_equal(run(made.replace(checkpoint=1e-9)).drop_vars("cpu_time"), expected.drop_vars("cpu_time"))
    assert set(written) == {"member", "reference"}


def test_kdvs_automatic_reference_tends_to_the_same_solution_as_the_members():
    """On 16 points, elri2 and the other schemes end 3e-4 apart however small the step is."""
    keys = {"equation": "kdv", "alpha": 1, "grid": 16, "t_end": 0.5, "tau": 1e-3}
    automatic = run(study(scheme="slri1", reference="auto", **keys)).error_l2.max()
    with pytest.warns(lrix.LrixWarning, match="slri1 and the reference elri2 discretise space differently"):
        other_kind = run(study(scheme="slri1", reference={"scheme": "elri2", "tau": 1e-4}, **keys)).error_l2.max()
    assert automatic < 1e-5 < 1e-4 < other_kind
    assert study(scheme=["slri1", "selri2"], reference="auto", **keys).reference.scheme.name == "elri2"


def gap_warnings(made, path=None):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ds = run(made, path)
    return ds, [str(each.message).split()[0] for each in caught if "discretise space" in str(each.message)]


KDV = {"equation": "kdv", "scheme": ["elri2", "mlri2"]}
ULRI = {"scheme": ["ulri", "strang"]}


@pytest.mark.parametrize(
    ("keys", "reference", "warned"),
    [
        (KDV, "elri2", ["mlri2"]),
        (KDV | {"dealias": 2}, "elri2", ["mlri2"]),
        (KDV | {"reference": {"scheme": "mlri2", "tau": 1e-5}}, "mlri2", ["elri2"]),
        (KDV | {"scheme": "mlri2"}, "mlri2", []),
        (KDV | {"scheme": "etdrk4", "dealias": 1}, "etdrk4", []),
        (ULRI, "glri3", ["ulri"]),
        (ULRI | {"dealias": 2}, "glri3", []),
        (ULRI | {"scheme": "ulri"}, "sulri", []),
    ],
)
def test_a_scheme_is_warned_of_just_if_it_has_another_limit_than_the_reference(keys, reference, warned):
    made = study(**{"alpha": 1, "grid": 16, "tau": [2e-4, 1e-4], "reference": "auto"} | keys)
    ds, named = gap_warnings(made)
    assert (ds.attrs["reference_scheme"], named) == (reference, warned)
    coarse, fine = ds.error_l2.isel(time=-1).transpose("tau", "scheme", ...).sortby("tau", ascending=False)
    assert ds.scheme.values[(fine > 0.8 * coarse).values.ravel()].tolist() == warned


@pytest.mark.parametrize("keys", [{"alpha": 4}, {"reference": {"tau": "auto", "points": 128}}])
def test_no_gap_is_warned_of_far_below_the_errors_or_against_a_finer_grid(keys):
    keys = {"alpha": 1, "grid": 64, "tau": [0.02, 0.01], "reference": "auto"} | keys
    assert gap_warnings(study(**ULRI, **keys))[1] == []


def test_an_extended_archive_and_its_report_still_name_the_gap(tmp_path):
    made = study(equation="kdv", scheme="elri2", alpha=1, grid=16, tau=2e-4, reference={"scheme": "mlri2", "tau": 2e-5})
    assert gap_warnings(made, tmp_path / "a.nc")[1] == ["elri2"]
    ds, named = gap_warnings(made.replace(scheme="slri1"), tmp_path / "a.nc")
    assert named == ["elri2"]
    assert "elri2 and the reference mlri2 discretise space differently" in " ".join(cautions(Findings(ds)))


def test_an_equation_named_like_a_built_in_one_is_not_read_back_as_that(tmp_path, monkeypatch):
    monkeypatch.setitem(USERS, "kdv", None)
    own = lrix.Equation("kdv", linear=lambda k: 1j * k**3, nonlinear=lambda u: u**2, real=True)
    (tmp_path / "a.toml").write_text(study(equation=own, alpha=2).to_toml())
    with pytest.raises(lrix.LrixError, match="equation is the function kdv, which is Python code"):
        lrix.Study.from_file(tmp_path / "a.toml")
