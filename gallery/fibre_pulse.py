"""A pulse with third-order dispersion and an absorbing edge

i u_t = (k²/2 + k³/20)u − |u|²u − iW(x)u. A soliton of second order contracts, breaks into two solitons and
sends out a dispersive wave. The absorbing edge W takes that wave out before it can wrap round the box.
"""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import LogNorm

import lrix

grid = lrix.Grid(1024, (-40, 40))
ds = lrix.solve(
    lambda x: 2 / np.cosh(x),
    "etdrk4",
    mu=-1,
    dispersion=lambda k: k**2 / 2 + k**3 / 20,
    potential=lambda x: -20j * np.exp(-(((40 - abs(x)) / 4) ** 2)),
    grid=grid,
    tau=0.001,
    t_end=10,
    saves=200,
)

power = (abs(ds.u) ** 2).clip(min=1e-5)
power.plot.imshow(norm=LogNorm(1e-5, 10), cmap="magma", cbar_kwargs={"label": "|u|²"}, figsize=(7, 3.5))
plt.savefig("fibre_pulse.png", dpi=80, bbox_inches="tight")
