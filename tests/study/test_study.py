import numpy as np
import pytest
from support import small_study

import lrix
from lrix._study.reading.study_file import bundled_studies
from lrix._study.study import design_of

CLEAN = """\
title = "α scan"
scheme = ["slri1"]
alpha = [1, 2]
mu = [1.0]
tau = { start = 1e-1, stop = 1e-3, count = 3 }
seed = { count = 4 }
t_end = 1.0
grid = { points = 64 }
reference = { scheme = "slri2", tau = 1e-4 }
"""


def from_text(tmp_path, content):
    (tmp_path / "study.toml").write_bytes(content if isinstance(content, bytes) else content.encode())
    return lrix.Study.from_file(tmp_path / "study.toml")


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace('["slri1"]', '"sLRI1"').replace("[1.0]", "1").replace("t_end", "T_end"),
        CLEAN.replace("{ points = 64 }", "64") + "# größe\n",
    ],
)
def test_study_files_as_people_save_them(tmp_path, content):
    expected = lrix.Study(
        title="α scan",
        scheme="slri1",
        alpha=np.array([1, 2]),
        tau=[0.1, 0.01, 0.001],
        seed=[0, 1, 2, 3],
        t_end=1,
        grid=lrix.Grid(64),
        reference={"scheme": "slri2", "tau": 1e-4},
    )
    assert from_text(tmp_path, content) == expected != expected.replace(mu=2)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("alpha", "alhpa", "no key 'alhpa'. Did you mean 'alpha'"),
        ("points", "point", "grid has no key 'point'. Did you mean 'points'"),
        ("t_end = 1.0", "", "needs a value for t_end"),
        ("t_end = 1.0", 't_end = "1"', "t_end = '1' will not do"),
        ("t_end = 1.0", "t_end = 1,0", "line 7"),
        ("t_end = 1.0", 't_end = 1\nkeep = "finale"', "Did you mean 'final'"),
        ("[1.0]", "true", "mu = True"),
        ("[1, 2]", "[]", "alpha is empty"),
        ("count = 4", "count = 1e12", "limit of 10,000,000"),
        ("count = 4", "count = 9000000", "54,000,000 members"),
        ("points = 64", "points = [1e5, 1e5, 1e5]", "limit"),
        ("tau = 1e-4", "tau = 1e-4, points = 32", "at least the study's"),
        ("t_end = 1.0", "t_end = 1\npower = 2", "slri2 does not support power = 2"),
        ("t_end = 1.0", 't_end = 1\ninitial = "soliton"', "alpha belongs to rough random data"),
        ('["slri1"]', '"os.system"', "no scheme 'os.system'"),
    ],
)
def test_mistakes_are_named(tmp_path, old, new, message):
    with pytest.raises(lrix.LrixError, match=message):
        from_text(tmp_path, CLEAN.replace(old, new))


@pytest.mark.parametrize("name", bundled_studies())
def test_bundled_studies_read_and_survive_being_written(tmp_path, name):
    study = lrix.Study.from_file(name)
    assert from_text(tmp_path, study.to_toml()) == study == study.replace()


def test_steps_that_shrink_to_the_same_one_are_one_member():
    with pytest.warns(lrix.LrixWarning, match="0.03 →") as caught:
        study = small_study(tau=[0.03, 0.031, 0.1], t_end=0.2)
    assert (study.tau, len(caught)) == ((0.2 / 7, 0.1), 1)


def test_a_file_datum_lies_beside_its_study_and_moves_to_its_grid(tmp_path):
    x = np.arange(16) / 2
    np.savetxt(tmp_path / "u0.txt", np.c_[x, np.sin(np.pi * x / 4)])
    study = from_text(tmp_path, 'scheme = "lie"\ntau = 0.1\nt_end = 1\ngrid = 40\ninitial = "u0.txt"')
    assert study.grid == lrix.Grid(40, (0, 8))
    np.testing.assert_allclose(design_of(study).datum.values, np.sin(np.pi * study.grid.nodes[0] / 4), atol=1e-14)


def test_a_named_soliton_takes_the_studys_mu():
    grid = lrix.Grid(64, (-10, 10))
    study = lrix.Study(scheme="lie", tau=0.1, t_end=1, mu=-2, grid=grid, initial={"name": "soliton", "velocity": 1})
    np.testing.assert_array_equal(design_of(study).datum.values, lrix.initial.soliton(grid, velocity=1, mu=-2))
