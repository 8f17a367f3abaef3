"""Ginzburg–Landau

u_t = u + (1 + ib)u_xx − (1 + ic)|u|²u. Since 1 + bc < 0, the uniform oscillation is unstable. A slight ripple on it
grows into turbulence, with dark defects where |u| falls to zero.
"""

import matplotlib.pyplot as plt
import numpy as np

import lrix

equation = lrix.Equation(
    "ginzburg_landau",
    linear=lambda k, b: 1 - (1 + 1j * b) * k**2,
    nonlinear=lambda u, c: -(1 + 1j * c) * abs(u) ** 2 * u,
)
grid = lrix.Grid(512, (-50, 50))
x = grid.nodes[0]
ripple = 0.1 * np.exp(-((x / 4) ** 2)) + 0.05j * np.exp(-(((x - 20) / 3) ** 2))
ds = lrix.solve(
    1 + ripple, equation=equation, parameters={"b": 2, "c": -1.5}, grid=grid, tau=0.004, t_end=80, saves=200
)

abs(ds.u).plot.imshow(cbar_kwargs={"label": "|u|"}, x="time", cmap="magma", figsize=(7, 3.5))
plt.savefig("ginzburg_landau.png", dpi=80, bbox_inches="tight")
