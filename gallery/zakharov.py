"""The Zakharov system

i E_t + E_xx = nE and n_tt − n_xx = (|E|²)_xx. A packet of Langmuir waves E digs a cavity into the density n of a
plasma, and is trapped in it. The ions that it pushes out leave as two pulses of sound. Here n is the sum of two real
waves, one running to the right and one to the left.
"""

import matplotlib.pyplot as plt
import numpy as np

import lrix


def nonlinear(e, right, left, grid):
    push = lrix.derivative(abs(e) ** 2, grid) / 2
    return -1j * (right + left) * e, -push, push


def energy(e, right, left, grid):
    density = abs(lrix.derivative(e, grid)) ** 2 + (right + left) * abs(e) ** 2 + right**2 + left**2
    return grid.volume * density.mean()


equation = lrix.Equation(
    "zakharov",
    components=("e", "right", "left"),
    real=("right", "left"),
    linear=lambda k: (-1j * k**2, -1j * k, 1j * k),
    nonlinear=nonlinear,
    invariants={"plasmons": lambda e, grid: grid.volume * np.mean(abs(e) ** 2), "energy": energy},
)
grid = lrix.Grid(512, (-32, 32))
datum = {"e": lambda x: np.exp(-((x / 4) ** 2)), "right": 0, "left": 0}
ds = lrix.solve(datum, equation=equation, grid=grid, tau=0.005, t_end=20, saves=200)

_, (first, second) = plt.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
field = ds.u.sel(component="e", drop=True)
density = ds.u.sel(component=["right", "left"]).sum("component").real
abs(field).plot.imshow(ax=first, cmap="magma", cbar_kwargs={"label": "|E|"})
density.plot.imshow(ax=second, vmax=1, cbar_kwargs={"label": "n"})
plt.savefig("zakharov.png", dpi=80, bbox_inches="tight")
