"""Kuramoto–Sivashinsky

u_t = −u u_x − u_xx − u_xxxx. Long waves grow and short ones are damped. A smooth datum breaks up into cells, which then
split and merge chaotically.
"""

import matplotlib.pyplot as plt
import numpy as np

import lrix

equation = lrix.Equation(
    "kuramoto_sivashinsky",
    linear=lambda k: k**2 - k**4,
    nonlinear=lambda u, grid: -lrix.derivative(u**2, grid) / 2,
    real=True,
    dealias=1.5,
    invariants={"mean": lambda u: u.mean()},
)
grid = lrix.Grid(256, (0, 32 * np.pi))
x = grid.nodes[0]
ds = lrix.solve(np.cos(x / 16) * (1 + np.sin(x / 16)), equation=equation, grid=grid, tau=0.02, t_end=150, saves=300)

ds.u.plot.imshow(x="time", cbar_kwargs={"label": "u"}, figsize=(7, 3.5))
plt.savefig("kuramoto_sivashinsky.png", dpi=80, bbox_inches="tight")
