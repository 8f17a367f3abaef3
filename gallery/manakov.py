"""Manakov's collision

i a_t = −a_xx − (|a|² + |b|²)a, and the same for b: two polarisations in a fibre. Two solitons pass through each other
and keep their sizes, but exchange polarisation. The one from the left comes in with no b, and leaves with some.
"""

import matplotlib.pyplot as plt
import numpy as np

import lrix


def nonlinear(a, b):
    intensity = abs(a) ** 2 + abs(b) ** 2
    return 1j * intensity * a, 1j * intensity * b


def soliton(x, velocity):
    return np.sqrt(2) / np.cosh(x) * np.exp(0.5j * velocity * x)


equation = lrix.Equation(
    "manakov",
    components=("a", "b"),
    linear=lambda k2: -1j * k2,
    nonlinear=nonlinear,
    invariants={"mass": lambda a, b, grid: grid.volume * np.mean(abs(a) ** 2 + abs(b) ** 2)},
)
grid = lrix.Grid(512, (-30, 30))
left, right = soliton(grid.nodes[0] + 10, 2), soliton(grid.nodes[0] - 10, -2)
datum = {"a": left + right / np.sqrt(2), "b": right / np.sqrt(2)}
ds = lrix.solve(datum, equation=equation, grid=grid, tau=0.005, t_end=10, saves=200)

abs(ds.u).plot.imshow(col="component", cmap="magma", size=3.5, cbar_kwargs={"label": "modulus"})
plt.savefig("manakov.png", dpi=80, bbox_inches="tight")
