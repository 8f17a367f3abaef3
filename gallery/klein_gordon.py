"""Klein–Gordon

u_tt − u_xx + u + u³ = 0. A hump at rest oscillates and sheds waves, which stay within the light cone. With
B = √(1 − Δ), the field w = u − iB⁻¹u_t solves an equation of first order, w_t = iBw + iB⁻¹(Re w)³.
"""

import matplotlib.pyplot as plt
import numpy as np

import lrix


def energy(w, c, k2, grid):
    return grid.volume * (np.sum((1 + k2) * abs(c) ** 2) / 2 + np.mean(w.real**4) / 4)


equation = lrix.Equation(
    "klein_gordon",
    linear=lambda k2: 1j * np.sqrt(1 + k2),
    nonlinear=lambda w, k2: lrix.nodes(1j / np.sqrt(1 + k2) * lrix.modes(w.real**3)),
    invariants={"energy": energy},
)
grid = lrix.Grid(512, (-32, 32))
ds = lrix.solve(lambda x: 2 * np.exp(-(x**2) / 2), equation=equation, grid=grid, tau=0.02, t_end=26, saves=260)

ds.u.real.plot.imshow(vmax=1, cbar_kwargs={"label": "u"}, figsize=(7, 3.5))
plt.savefig("klein_gordon.png", dpi=80, bbox_inches="tight")
