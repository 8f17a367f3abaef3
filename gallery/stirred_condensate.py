"""A stirred condensate in 2D

i u_t = −½Δu + V(x, y, t)u + μ|u|²u. A laser beam pierces the ground state of a harmonic trap, and then circles in it.
Once it is fast enough it sheds vortices: the small holes in the density, around which the phase winds.
"""

import matplotlib.pyplot as plt
import numpy as np

import lrix


def potential(x, y, t):
    angle = 0.8 * (t - np.tanh(t))  # the beam starts gently
    beam = 30 * np.exp(-2 * ((x - 2.5 * np.cos(angle)) ** 2 + (y - 2.5 * np.sin(angle)) ** 2))
    return (x**2 + y**2) / 2 + beam


grid = lrix.Grid((128, 128), (-9, 9))
cloud = lrix.initial.ground_state(grid, lambda x, y: potential(x, y, 0), mass=1, mu=500, dispersion=0.5)
ds = lrix.solve(cloud, "strang", mu=500, dispersion=0.5, potential=potential, tau=0.002, t_end=6, saves=2)

panels = (abs(ds.u) ** 2).plot.imshow(x="x", col="time", cmap="magma", size=3.2, cbar_kwargs={"label": "|u|²"})
plt.setp(panels.axs, aspect="equal", xlim=(-7, 7), ylim=(-7, 7))
plt.savefig("stirred_condensate.png", dpi=80, bbox_inches="tight")
