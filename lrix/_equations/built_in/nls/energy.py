"""The energy of users' fields."""

from typing import Any

import numpy as np

from lrix._base.checks import real
from lrix._equations.built_in.nls.equation import NLS
from lrix._equations.evaluation.arguments import make_model
from lrix._equations.evaluation.quantities import Quantities
from lrix._fields.measures import Integral, measure
from lrix._grid import Grid, spectral


def energy(
    u: Any, mu: float, power: int = 1, *, grid: Grid | None = None, potential: Any = None, dispersion: Any = None
) -> Any:
    """∫|∇u|² + V|u|² + μ/(p + 1) |u|^{2p+2}, with `power`, `potential` and `dispersion` as in `solve`.

    Of a complex V the real part counts.
    """
    keywords = {"mu": real("mu", mu), "power": power, "potential": potential, "dispersion": dispersion}

    def integral_on(on: Grid) -> Integral:
        quantities = Quantities(make_model(NLS, on, keywords, span=None))

        def integral(values: np.ndarray) -> np.ndarray:
            fields = values.reshape(-1, 1, *on.points)
            found = quantities.of(spectral.to_modes(fields, on), fields, np.zeros(1), {})["energy"]
            return found.reshape(values.shape[: -on.ndim])

        return integral

    return measure(u, grid, "energy", integral_on)
