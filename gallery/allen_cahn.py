"""Allen–Cahn in 2D

u_t = ε²Δu + u − u³. Small noise separates into the phases +1 and −1. The walls between them then move by their
curvature, so the domains coarsen and the free energy falls.
"""

import matplotlib.pyplot as plt
import numpy as np

import lrix


def free_energy(u, grid, epsilon):
    slope = lrix.derivative(u, grid, axis="x") ** 2 + lrix.derivative(u, grid, axis="y") ** 2
    return grid.volume * np.mean(epsilon**2 * slope / 2 + (1 - u**2) ** 2 / 4)


equation = lrix.Equation(
    "allen_cahn",
    linear=lambda k2, epsilon=0.06: 1 - epsilon**2 * k2,
    nonlinear=lambda u: -(u**3),
    real=True,
    observables={"free_energy": free_energy},
)
grid = lrix.Grid((128, 128))
noise = np.random.default_rng(0).normal(0, 0.05, (32, 32))
ds = lrix.solve(lrix.resample(noise, grid), equation=equation, tau=0.1, t_end=60, saves=12)

panels = ds.u.sel(time=[5, 20, 60]).plot.imshow(x="x", col="time", size=2.8, cbar_kwargs={"label": "u"})
plt.setp(panels.axs, aspect="equal")
plt.savefig("allen_cahn.png", dpi=80, bbox_inches="tight")
