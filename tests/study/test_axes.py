"""The keys that let a study ask further questions, as they are read and refused."""

import numpy as np
import pytest

import lrix
from lrix._study.recording.definitions import definitions, difference
from lrix._study.study import design_of

BOX = lrix.Grid(64, (-16, 16))
ONE = {"alpha": None, "grid": BOX}


def study(**changes):
    return lrix.Study(**{"scheme": "strang", "alpha": 1, "tau": 0.1, "t_end": 1, "grid": 16} | changes)


@lrix.initial.family
def bump(grid, seed, width, height=1):
    return height * np.exp(-(((grid.nodes[0] - np.random.default_rng(seed).random()) / width) ** 2))


def damped(u, tau, mu, grid, rate=1):
    return u * np.exp(-rate * tau)


def branching(u, tau, mu, grid):
    return u if abs(u[0]) > 1 else -u


def time(u, grid):
    return 0


BUMPS = {"alpha": None, "initial": bump, "parameters": {"width": 1}}


def test_each_axis_knows_what_depends_on_it():
    parameters = {"width": [1, 2.5], "rate": [1, 2, 3]}
    keys = {"scheme": damped, "norm": [1, 2], "resolution": [8, 16], "seed": range(5)}
    made = study(**BUMPS | keys | {"parameters": parameters, "reference": "auto"})
    assert [axis.name for axis in design_of(made).axes] == [
        "scheme",
        "norm",
        "rate",
        "width",
        "mu",
        "resolution",
        "tau",
        "seed",
    ]
    assert [axis.name for axis in design_of(made).axes if axis.reference] == ["norm", "width", "mu", "seed"]
    assert made.size == 2 * 3 * 2 * 2 * 5
    assert design_of(made.replace(reference={"scheme": damped, "tau": 0.01})).axes[2].reference


def test_labels_are_the_numbers_that_were_meant():
    noisy = np.arange(1, 1.35, 0.1)
    made = study(**BUMPS | {"parameters": {"width": [*noisy, 1.2]}, "norm": noisy, "mu": noisy.astype("f4")})
    assert made.parameters["width"] == made.norm == made.mu == study(alpha=noisy).alpha == (1, 1.1, 1.2, 1.3)
    assert design_of(study(tau=np.float32(0.01))).steps == [100]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"norm": []}, "norm is empty"),
        ({"resolution": []}, "resolution is empty"),
        ({"resolution": [(8, 8)]}, "for every axis alike"),
        ({"resolution": 32, "reference": {"scheme": "lie", "tau": 0.01, "points": 16}}, "at least the study's .32"),
        ({"observe": []}, "observe is empty"),
        ({"observe": "peak"}, "no observable 'peak'"),
        ({"observe": "mass"}, "has that variable already"),
        ({"observe": time}, "'time' will not do"),
        ({"observe": {"error_max": time}}, "'error_max' will not do"),
        ({"observe": {"h1": time}}, "built-in observable"),
        ({"observe": {"a/b": time}}, "no / or comma"),
        ({"observe": lambda u, grid: 0}, "needs a name"),
        ({"observe": damped}, r"write damped\(u, grid\)"),
        ({"errors": "linf"}, "needs a reference"),
        ({"errors": "l3", "reference": "auto"}, "errors = 'l3'"),
        ({"errors": [], "reference": "auto"}, "errors is empty"),
        ({"scheme": lrix.register_scheme(branching, compiled=True)}, "branching"),
        ({"checkpoint": 0}, "checkpoint = 0"),
        ({"parameters": {"width": 1}}, "Nothing in this study takes the parameter 'width'"),
        ({"parameters": {"mu": 1}}, "key mu of its own"),
        (BUMPS | {"parameters": {"widht": 1}}, "Did you mean 'width'"),
        (BUMPS | {"parameters": {"width": []}}, "parameters.width is empty"),
        (BUMPS | {"parameters": {"width": [1, "a"]}}, "mixes numbers and text"),
        (BUMPS | {"parameters": None}, "needs a value for width"),
        (BUMPS | {"alpha": 1}, "no argument alpha"),
        (BUMPS | {"observe": {"width": time}}, "or a parameter"),
        (BUMPS | {"parameters": {"width": range(1, 5000)}, "norm": range(1, 5000)}, "24,990,001 members"),
        ({"alpha": None, "initial": lrix.initial.family(lambda grid: np.random.default_rng().random(16))}, "each time"),
        ({"alpha": None, "initial": lrix.initial.family(lambda grid: np.ones(5))}, r"returned will not do.*\(5,\)"),
        (ONE | {"initial": "soliton", "mu": -1, "parameters": {"amplitude": [1, -1]}}, "amplitude = -1"),
        (ONE | {"initial": {"name": "soliton", "velocity": 1}, "parameters": {"velocity": 2}}, "both in initial"),
        ({"reference": "best"}, '"auto", "exact"'),
        ({"reference": "exact"}, "the datum is rough"),
        (ONE | {"reference": "exact", "initial": "soliton", "mu": [-1, -2]}, "not the soliton of mu = -2"),
        (ONE | {"reference": "exact", "initial": "soliton", "mu": -1, "power": 2}, "power = 2"),
        (ONE | {"reference": "exact", "initial": "soliton", "mu": -1, "grid": 64}, "edge of the box"),
        (ONE | {"reference": "exact", "initial": lrix.initial.soliton(BOX, time=1), "mu": -1}, "at t = 0"),
        (ONE | {"reference": "exact", "initial": 2 * lrix.initial.soliton(BOX), "mu": -1}, "the datum is user data"),
        (ONE | {"reference": "exact", "initial": "well", "mu": -1}, "the study has no potential"),
        (ONE | {"reference": "exact", "initial": "well", "potential": "well", "mu": 1}, "only for mu = -1"),
        (ONE | {"reference": "exact", "initial": "well", "potential": "delta", "mu": -1}, "of the study's potential"),
        (ONE | {"reference": "exact", "initial": "plane_wave", "potential": "harmonic"}, "no solution in a potential"),
        ({"potential": "harmonic", "scheme": "ulri"}, "ulri does not .* potential"),
        ({"potential": "harmonic", "scheme": damped}, "damped does not .* potential"),
        ({"potential": "harmonic", "reference": {"scheme": "sulri", "tau": 0.01}}, "sulri does not .* potential"),
        ({"potential": {"name": "harmonic", "strength": 1}, "parameters": {"strength": 2}}, "both in potential"),
    ],
)
def test_what_is_refused_before_any_work(keys, message):
    with pytest.raises(lrix.LrixError, match=message):
        study(**keys)


@pytest.mark.parametrize(
    ("keys", "scheme"),
    [({}, "glri3"), ({"power": 2}, "bm4"), ({"scheme": "ulri"}, "sulri"), ({"scheme": ["ulri", "lie"]}, "glri3")],
)
def test_an_automatic_reference_suits_its_study(keys, scheme):
    assert study(**keys, reference="auto").reference.scheme.name == scheme


@pytest.mark.filterwarnings("ignore:The ground state has outgrown")
def test_all_of_it_survives_a_study_file(tmp_path):
    made = study(
        **ONE | {"initial": "ground_state", "mu": -1, "potential": "harmonic", "resolution": [16, 32]},
        parameters={"omega": [1, 2.5], "strength": 2},
        observe=["momentum", "H1"],
        errors=["h-1", "linf"],
        reference="exact",
        checkpoint=np.inf,
    )
    (tmp_path / "a.toml").write_text(made.to_toml().replace("omega =", "Omega ="))
    assert lrix.Study.from_file(tmp_path / "a.toml") == made == made.replace(parameters=made.parameters)


def test_all_resolutions_share_one_rough_datum_whichever_are_asked_for():
    labels = {"alpha": np.array([1.0]), "seed": np.array([4]), "mu": np.ones(1)}
    fine = design_of(study(resolution=[8, 64], norm=3)).data.modes(labels, lrix.Grid(64))[0]
    own = np.fft.fft(lrix.initial.rough(lrix.Grid(16), 1, 4, norm=3).values) / 16
    np.testing.assert_allclose(fine[np.arange(-7, 8)], own[np.arange(-7, 8)], rtol=1e-12)
    assert abs(fine[31]) > 0


def changed(keys, change):
    """What an archive would say after `change()`, of the study that `keys()` gives."""
    stored = definitions(design_of(study(**keys())))
    change()
    new = definitions(design_of(study(**keys())), stored)
    return [words for key in stored if (words := difference(stored[key], new[key]))]


@pytest.mark.parametrize("role", ["scheme", "family", "observable"])
@pytest.mark.parametrize(("factor", "noticed"), [(1 + 1e-13, False), (1 + 1e-6, True)])
def test_users_code_is_known_by_what_it_does(role, factor, noticed):
    constants = {"c": np.array([0.5])}

    def callee(u):
        return constants["c"][0] * abs(u) ** 2

    def scheme(u, tau, mu, grid):
        return u * np.exp(-1j * tau * mu * callee(u))

    keys = {
        "scheme": {"scheme": scheme},
        "family": {"alpha": None, "initial": lrix.initial.family(lambda grid: callee(grid.nodes[0]))},
        "observable": {"observe": {"mean": lambda u, grid: callee(u).mean()}},
    }
    assert bool(changed(lambda: keys[role], lambda: constants.update(c=constants["c"] * factor))) == noticed


def test_a_rewrite_that_computes_the_same_is_the_same_scheme():
    def damped(u, tau, mu, grid):
        return np.fft.ifft(np.fft.fft(u) / np.e**tau)

    versions = [globals()["damped"], damped]
    assert changed(lambda: {"scheme": versions[-1]}, versions.pop) == []


def test_a_family_is_probed_again_where_it_was_before():
    widths, gain = [1, 2], {1: 1, 2: 1}
    family = lrix.initial.family(lambda grid, width: np.full(grid.points, gain[width]))
    keys = {"alpha": None, "initial": family}
    assert changed(lambda: keys | {"parameters": {"width": widths.pop()}}, lambda: gain.update({2: 3}))
