"""What a study makes of users' functions."""

# ruff: noqa: NPY002
import math
import pickle
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import lrix
from lrix._study.recording.definitions import definitions, difference
from lrix._study.study import design_of

GRID = lrix.Grid(128, (-8, 8))
(X,) = GRID.nodes
KEY = "(observable seen)"


def bell(x):
    return np.exp(-(x**2))


def study(**changes):
    return lrix.Study(**{"scheme": "strang", "tau": 0.1, "t_end": 0.2, "grid": GRID, "initial": bell} | changes)


def datum(made, **row):
    columns = {name: np.array([label]) for name, label in ({"mu": 1} | row).items()}
    return np.fft.ifft(design_of(made).data.modes(columns, made.grid)[0], norm="forward")


def test_a_study_means_its_functions_as_they_were():
    h = 1

    def trap(x):
        return h * x**2

    family = lrix.initial.family(lambda x, seed: h * math.exp(-((x - seed) ** 2)))
    first = study(potential=trap, initial=family, seed=2, observe={"seen": lambda u: h})
    plain = study(initial=lambda x: h * bell(x))
    state = study(initial={"name": "ground_state", "potential": trap}, parameters={"omega": 1})
    before, h = datum(state, omega=1), 50

    for made in (first, first.replace(mu=2), first.replace(grid=lrix.Grid(16, GRID.bounds)).replace(grid=GRID)):
        design = pickle.loads(pickle.dumps(design_of(made)))
        np.testing.assert_array_equal(design.physics.potential.of({}).values(GRID), X**2)
        np.testing.assert_allclose(datum(made, seed=2), bell(X - 2), atol=1e-15)
        assert design.observables[0].of_field(bell(X), GRID, 0, {}) == 1
        assert (made.potential, made.initial) == (trap, family)
    fine = lrix.Grid(256, GRID.bounds)
    np.testing.assert_allclose(datum(plain.replace(mu=2).replace(grid=fine)), bell(fine.nodes[0]), atol=1e-15)
    np.testing.assert_allclose(datum(state.replace(mu=2), omega=1), before, atol=1e-12)
    assert first.replace(potential=trap) != first == first.replace()


def test_a_function_that_cannot_be_pickled_is_refused_by_run():
    lock = threading.Lock()

    def locked(x):
        return lock and x**2

    made = study(potential=locked)
    with pytest.raises(lrix.LrixError, match=r"locked cannot be sent to workers: cannot pickle.*lock"):
        lrix.run(made, progress=False)


def test_a_ground_state_in_the_studys_own_function_follows_its_parameters():
    def trap(x, h):
        return h * x**2

    made = study(initial={"name": "ground_state", "potential": trap, "omega": 1}, potential=trap, parameters={"h": 2})
    expected = lrix.initial.ground_state(GRID, 2 * X**2, 1)
    np.testing.assert_allclose(datum(made.replace(mu=2), h=2), expected, atol=1e-9)


@pytest.mark.filterwarnings("ignore:.*outgrown its grid")
def test_a_random_potential_is_refused_in_a_study_and_drawn_once_in_solve():
    def disorder(x):
        return np.random.rand(x.size)

    for keys in ({"potential": disorder}, {"initial": {"name": "ground_state", "potential": disorder, "omega": 2}}):
        with pytest.raises(lrix.LrixError, match="potential disorder draws random numbers"):
            study(**keys)
    keys = {"tau": 0.1, "t_end": 0.2, "grid": GRID}
    drawn = lrix.solve(bell, "strang", potential=disorder, **keys)
    np.testing.assert_array_equal(drawn.u, lrix.solve(bell, "strang", potential=drawn.potential.values, **keys).u)


def test_a_random_datum_is_drawn_once_for_each_study():
    generator, twin = np.random.default_rng(5), np.random.default_rng(5)
    for made in [study(initial=lambda x: generator.normal(size=x.shape)) for _ in range(2)]:
        expected = twin.normal(size=128)
        for same in (made, made.replace(mu=2).replace(resolution=[64, 128]), made.replace(potential="harmonic")):
            np.testing.assert_allclose(datum(same), expected, atol=1e-14)


def test_threads_take_turns_with_a_family_that_seeds_the_global_generator():
    @lrix.initial.family
    def seeding(grid, seed):
        np.random.seed(seed)
        time.sleep(0.002)
        return np.random.rand(grid.size)

    made = study(initial=seeding, seed=range(8))
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda seed: datum(made, seed=seed), range(8)))
    np.testing.assert_allclose(found, [np.random.RandomState(seed).rand(128) for seed in range(8)], atol=1e-14)


def test_observables_get_what_they_name():
    observe = {
        "trapped": lambda u, x, strength=1: strength * (x**2 * abs(u) ** 2).sum(),
        "clock": lambda u, t, mu, offset: t * mu + offset,
        "centre": lambda psi, g, x=0.5: abs(psi[np.argmin(abs(g.nodes[0] - x))]),
        "first": lambda x, grid: x[0].real,
        "current": lambda u, grid: -4e-17 + 4e-18j,
    }
    parameters = {"strength": [1, 3], "offset": 10}
    made = study(potential="harmonic", parameters=parameters, mu=[1, 2], observe=observe, keep="all")
    ds = lrix.run(made, progress=False)
    assert (ds.status == "ok").all()
    expected = {
        "trapped": ds.strength * (ds.x**2 * abs(ds.u) ** 2).sum("x"),
        "clock": ds.time * ds.mu + 10,
        "centre": abs(ds.u.sel(x=0.5)),
        "first": ds.u.isel(x=0).real,
    }
    for name, values in expected.items():
        assert abs(ds[name] - values).max() < 1e-13
    assert (ds.current == -4e-17).all()


def test_an_imaginary_part_is_judged_against_the_field():
    [overlap] = design_of(study(observe={"seen": lambda u: 1j * (abs(u) ** 2).sum()})).observables
    with pytest.raises(TypeError, match="complex number"):
        overlap.of_field(1e-8 * bell(X), GRID, 0, {})


def test_observables_that_cannot_work_are_refused():
    start = {}
    for function, message in [
        (lambda u: abs(u - start.setdefault("u", u)).max(), "remembers its earlier calls"),
        (lambda u, y: 0, "asks for y"),
        (lambda u, grid, width: 0, "needs a value for width"),
    ]:
        with pytest.raises(lrix.LrixError, match=message):
            study(observe={"seen": function})


def entry(function, stored=None, **changes):
    return definitions(design_of(study(observe={"seen": function}, **changes)), stored and {KEY: stored})[KEY]


@pytest.mark.parametrize(
    ("function", "values"),
    [
        (lambda level: lambda u: (abs(u) ** 2 > level).sum(), (1e-6, 1e-4)),
        (lambda level: lambda u: (abs(u) ** 2 > level).sum(), (9000, 9990)),  # only the study's datum is that large
        (lambda rate: lambda u, t: np.exp(rate * t), (1, 2)),
    ],
)
def test_a_changed_observable_is_noticed(function, values):
    keys = {"initial": lambda x: 100 * bell(x / 4)}
    stored = entry(function(values[0]), **keys)
    assert difference(stored, entry(function(values[0]), stored, mu=[2, 3], **keys)) is None
    assert f"is {values[1]}, but was {values[0]}" in difference(stored, entry(function(values[1]), stored, **keys))


def test_results_for_which_an_observable_kept_its_default_are_not_mixed_with_swept_ones():
    stored = {"constants": {}, "probes": [{"with": {"size": 0.9}, "gives": [1.0]}]}  # as lrix 0.2 stored them
    for labels, changed in (([1], False), ([1, 3], True)):
        new = entry(lambda u, grid, strength=1: strength, stored, parameters={"strength": labels})
        assert bool(difference(stored, new)) == changed
