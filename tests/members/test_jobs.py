"""What a worker computes, without a cluster."""

import math
from dataclasses import replace

import numpy as np
import pytest
from support import final

import lrix
from lrix._members.compute import measured, run_job
from lrix._members.going_on import midway_at
from lrix._members.job import Job
from lrix._planning.schemas import schema_of
from lrix._run.work import setup_for
from lrix._study.study import design_of

GRID = lrix.Grid(32)


def peak(u, grid):
    return abs(u).max() ** 2


def prepared(**changes):
    keys = {"scheme": "slri1", "alpha": 2, "seed": [0, 1], "tau": 0.01, "t_end": 0.4, "saves": 4, "grid": GRID}
    study = lrix.Study(**keys | {"keep": "all", "reference": {"scheme": "slri1", "tau": 0.001}} | changes)
    return study, setup_for(design_of(study), schema_of(design_of(study)))


def job_of(study, kind, **more):
    axes = [axis for axis in design_of(study).axes if axis.name not in ("scheme", "tau")]
    axes = [axis for axis in axes if axis.reference or kind == "member"]
    columns = np.meshgrid(*(axis.values for axis in axes), indexing="ij")
    labels = {axis.name: column.ravel() for axis, column in zip(axes, columns, strict=True)}
    scheme, tau = (study.scheme[0], study.tau[0]) if kind == "member" else (study.reference.scheme, study.reference.tau)
    return Job(kind, scheme, round(study.t_end / tau), tau, columns[0].size, labels, **more)


def whole(kind, setup, job):
    return {name.removeprefix(f"{kind}_"): rows for name, rows in run_job(setup, job).rows.items()}


def assert_identical(first, second):
    assert first.keys() == second.keys()
    for name in first.keys() - {"cpu_time"}:
        np.testing.assert_array_equal(first[name], second[name], err_msg=name)


def in_pieces(kind, setup, job):
    """The rows of a job whose deadline has always passed, and the fractions at which members paused."""
    pieces, pauses = [], []
    for i in range(job.count):
        result = run_job(setup, job[i : i + 1], deadline=-math.inf)
        while result.paused:
            pauses.append(result.paused.done)
            result = run_job(setup, replace(job[i : i + 1], start=result.paused), deadline=-math.inf)
        pieces.append(result.rows)
    return {
        name.removeprefix(f"{kind}_"): np.concatenate([rows[name] for rows in pieces]) for name in pieces[0]
    }, pauses


@pytest.fixture
def singly(monkeypatch):
    monkeypatch.setattr("lrix._members.compute._COHORT_WORK", 0)


def test_errors_and_observables_are_their_formulas():
    grid = lrix.Grid((8, 12), [(0, 3), (-1, 4)])
    study, setup = prepared(
        grid=grid,
        seed=3,
        errors=["linf", "H-1.0", "h.5"],
        observe=["momentum", "linf", "h2", peak],
        reference={"scheme": "slri1", "tau": 0.001, "points": (16, 12)},
    )
    reference = whole("reference", setup, job_of(study, "reference"))["modes"]
    rows = whole("member", setup, job_of(study, "member", reference=reference))
    u0, fine = lrix.initial.rough(grid, 2, 3), lrix.Grid((16, 12), grid.bounds)
    u = final(u0, "slri1", tau=0.01, t_end=0.4)
    gap = (lrix.resample(u, fine) - final(lrix.resample(u0, fine), "slri1", tau=0.001, t_end=0.4)).values
    low = np.fft.ifft2(np.fft.fft2(gap) * (abs(fine.modes[0]) < 2) * (abs(fine.modes[1]) < 3))
    smooth = lrix.resample(u, lrix.Grid((16, 24), grid.bounds))  # its derivative has no Nyquist mode to argue about
    slope = np.fft.ifft(np.fft.fft(smooth.values) * 2j * np.pi * np.fft.fftfreq(24, 5 / 24))
    expected = {"linf": abs(u).max(), "h2": lrix.norm(u, 2), "peak": abs(u).max() ** 2}
    expected["momentum_y"] = 15 * (smooth.conj() * slope).imag.mean()
    for prefix, field in {"error": gap, "low_error": low}.items():
        expected[f"{prefix}_linf"] = abs(field).max()
        expected |= {
            f"{prefix}_{n}": lrix.norm(field, s, grid=fine) for n, s in [("l2", 0), ("h-1", -1), ("h0.5", 0.5)]
        }
    for name, value in expected.items():
        assert rows[name][0, -1] == pytest.approx(float(value), rel=1e-7), name
    assert "error_h1" not in rows


def test_members_that_run_ahead_of_their_reference_get_the_same_errors():
    study, setup = prepared(resolution=[8, 15, 32], errors=["h1", "linf"])
    reference = np.tile(whole("reference", setup, job_of(study, "reference"))["modes"], (3, 1, 1))
    job = job_of(study, "member")
    late = measured(setup, job.labels, whole("member", setup, job), reference)
    assert_identical(late, whole("member", setup, replace(job, reference=reference)))


@pytest.mark.usefixtures("singly")
@pytest.mark.parametrize("kind", ["member", "reference"])
def test_a_paused_job_goes_on_bit_for_bit(kind):
    study, setup = prepared(observe=["momentum", peak], t_end=12, saves=1200, grid=256, resolution=128)
    references = whole("reference", setup, job_of(study, "reference"))
    job = job_of(study, kind, reference=references["modes"] if kind == "member" else None)
    rows, pauses = in_pieces(kind, setup, job)
    assert_identical(rows, whole(kind, setup, job))
    assert len(pauses) >= 2
    assert kind == "member" or min(pauses) < 2 / 3 < max(pauses)  # in both runs


@pytest.mark.parametrize("scheme", ["slri1", "lri1"])
def test_going_on_from_stored_levels_equals_one_long_run(scheme):
    keys = {"scheme": scheme, "mu": [1, -1], "resolution": 16, "observe": "linf"}
    (first, short), (study, setup) = prepared(**keys, t_end=0.2, saves=2), prepared(**keys)
    reference = None
    for kind in ("reference", "member"):
        earlier = job_of(first, kind, reference=None if reference is None else reference[:, :3])
        stored = {name: variable.blank(4) for name, variable in setup.variables.items() if variable.kind == kind}
        for name, values in run_job(short, earlier).rows.items():
            stored[name][tuple(map(slice, values.shape))] = 1000 if name == "cpu_time" else values
        job = job_of(study, kind, reference=reference)
        direct, continued = (
            whole(kind, setup, each) for each in (job, replace(job, start=midway_at(setup, job, stored, 2)))
        )
        assert continued.pop("status").tolist() == ["ok"] * 4
        assert kind == "reference" or (continued.pop("cpu_time") > 1000).all()
        for name in continued.keys() - {"message"}:
            np.testing.assert_allclose(continued[name], direct[name], rtol=0, atol=1e-13, err_msg=name)
        reference = direct.get("modes")


def test_a_family_or_an_observable_that_raises_fails_its_member_alone():
    @lrix.initial.family
    def level(grid, seed):
        return np.full(grid.points, 6 / (seed - 1) ** 2)

    def modest(u, grid):
        assert abs(u[0]) > 1, "too small"
        return 0

    study, setup = prepared(initial=level, alpha=None, seed=range(5), mu=0, observe=modest, reference=None)
    rows = whole("member", setup, job_of(study, "member"))
    assert rows["status"].tolist() == ["ok", "failed", "ok", "ok", "failed"]
    assert "ZeroDivisionError" in rows["message"][1]
    assert "modest raised AssertionError: too small" in rows["message"][4]
    np.testing.assert_allclose(rows["mass"][:, -1], 2 * np.pi * np.array([36, np.nan, 36, 2.25, np.nan]))


WIDE = lrix.Grid(256, (-20, 20))


@pytest.mark.parametrize(
    ("keys", "within"),
    [
        ({"initial": {"name": "soliton", "velocity": 3}, "mu": -2, "grid": WIDE}, 2e-5),
        ({"initial": lrix.initial.soliton(WIDE, 1.2, mu=-2), "mu": -2, "grid": None}, 2e-5),
        ({"initial": "plane_wave", "mu": [-1, 2], "power": 2, "parameters": {"mode": [1, -2]}, "grid": (8, 8)}, 1e-11),
        (
            {
                "initial": "ground_state",
                "potential": "harmonic",
                "mu": -1,
                "parameters": {"omega": 1, "strength": [1, 2]},
            },
            2e-5,
        ),
    ],
)
def test_exact_references_are_what_a_fine_run_approaches(keys, within):
    keys = {"grid": lrix.Grid(64, (-8, 8)), "scheme": "strang", "alpha": None, "seed": None, "tau": 0.001} | keys
    study, setup = prepared(**keys, reference="exact")
    exact = whole("reference", setup, job_of(study, "reference"))
    rows = whole("member", setup, job_of(study, "member", reference=exact["modes"]))
    assert rows["error_l2"].max() < within
    assert exact["error_l2"].max() < within


def test_an_exact_soliton_knows_what_its_tails_cost():
    keys = {"initial": "soliton", "alpha": None, "seed": None, "mu": -2, "grid": lrix.Grid(128, (-8, 8))}
    study, setup = prepared(**keys, scheme="strang", tau=0.001, reference="exact")
    exact = whole("reference", setup, job_of(study, "reference"))
    true = whole("member", setup, job_of(study, "member", reference=exact["modes"]))["error_l2"][0, -1]
    assert true / 3 < exact["error_l2"][0, -1] < 3 * true
