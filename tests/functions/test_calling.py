import math
from functools import partial

import numba
import numpy as np
import pytest

from lrix import Grid, LrixError
from lrix._functions import COORDINATES, REQUIRED, UserFunction, place

SUPPLY = {name: name.upper() for name in ("x", "y", "z", "t", "u", "tau", "mu", "grid")}


def potential(function, ndim):
    return UserFunction(function, "The potential", leading=COORDINATES[:ndim], offered=(*COORDINATES, "t", "grid"))


class Trap:
    def __call__(self, y, x):
        return y, x


@pytest.mark.parametrize(
    ("function", "ndim", "gets"),
    [
        (lambda x, height=5: (x, height), 2, ("X", 5)),
        (lambda x, t: (x, t), 2, ("X", "T")),
        (lambda y, x: (y, x), 2, ("Y", "X")),
        (lambda y: (y,), 2, ("Y",)),
        (lambda t: (t,), 1, ("X",)),
        (lambda z: (z,), 1, ("X",)),
        (lambda r, z: (r, z), 2, ("X", "Y")),
        (lambda s, t: (s, t), 2, ("X", "Y")),
        (lambda r, t: (r, t), 1, ("X", "T")),
        (lambda a, b=1, y=0, *, grid: (a, b, y, grid), 2, ("X", 1, "Y", "GRID")),
        (lambda *all, **more: (*all, *more), 3, ("X", "Y", "Z")),
        (partial(lambda x, t: (x, t), t=0.5), 1, ("X", 0.5)),
        (partial(lambda h, r: (h, r), 3), 1, (3, "X")),
        (Trap(), 2, ("Y", "X")),
    ],
)
def test_arguments_go_by_name_and_then_in_order(function, ndim, gets):
    assert potential(function, ndim)(SUPPLY) == gets


def test_a_step_keeps_its_four_arguments_whatever_their_names_and_defaults():
    step = UserFunction(lambda v, h, g=1.0, box=None, a=2: (v, h, g, box, a), "", leading=("u", "tau", "mu", "grid"))
    assert step(SUPPLY) == ("U", "TAU", "MU", "GRID", 2)
    assert UserFunction(lambda u, strength=1: strength, "", leading=("u", "grid"))(SUPPLY) == 1


def test_parameters_win_and_are_asked_for():
    f = potential(lambda x, t, h, w=2: (x, t, h, w), 2)
    assert (f.takes, f.parameters, f.supplied(["t"])) == (("x", "t"), {"h": REQUIRED, "w": 2}, ("x",))
    assert f(SUPPLY, {"t": 1, "h": 3, "other": 4}) == ("X", 1, 3, 2)
    assert potential(lambda x, **more: more, 1)(SUPPLY, {"h": 3}) == {"h": 3}
    with pytest.raises(LrixError, match="The potential needs a value for h"):
        f(SUPPLY)


def test_ufuncs_built_ins_and_numba():
    at = {"x": 3.0, "y": 4.0}
    assert potential(np.hypot, 2)(at) == potential(math.hypot, 2)(at) == 5
    assert potential(np.square, 1)(at) == 9
    assert potential(numba.njit(lambda y, x, h=2.0: h * y - x), 2).frozen()(at) == 5


def test_a_place_has_what_its_grid_has():
    assert set(place(Grid(4))) == {"grid", "x", "k", "kx", "k2"}
    plane = place(Grid((4, 2), (0, 2 * np.pi)))
    assert plane["ky"].tolist() == [[0, -1]] * 4
    assert plane.get("k") is None
    assert potential(lambda x, y=7: y, 1)(place(Grid(4))) == 7
    with pytest.raises(LrixError, match="asks for y, but there is no y on a grid in 1D"):
        potential(lambda x, y: y, 1)(place(Grid(4)))
