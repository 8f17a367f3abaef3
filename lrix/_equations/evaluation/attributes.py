"""What a result says of its equation. `declared` reads it."""

from typing import Any

import numpy as np

from lrix._equations.definition.equation import GENERAL_FORM, formula_of, is_built_in
from lrix._equations.evaluation.coefficients import is_varying
from lrix._equations.evaluation.model import Model
from lrix._equations.evaluation.quantities import Quantities
from lrix._equations.registry import NLS


def model_attrs(quantities: Quantities) -> dict[str, Any]:
    model = quantities.model
    equation, values = model.equation, model.values()
    found = {
        "equation": formula_of(equation, values) or f"{equation.name}: {GENERAL_FORM}",
        "equation_name": equation.name,
        "invariants": ",".join(quantities.conserved),
    }
    real = [name for name, is_real in zip(equation.components or ("u",), equation.real, strict=True) if is_real]
    further = {
        "equation_by": None if is_built_in(equation) else "user",
        "real": ",".join(real) or None,
        "power": values.get("power") if isinstance(values.get("power"), int) else None,
        "dealias": model.dealias if model.dealias > 1 else None,
        "dispersion": text_of(model.arguments.get("dispersion")),
    }
    if equation is not NLS or "dispersion" in model.arguments:
        further |= _stiffness(model)
    return found | {key: value for key, value in further.items() if value is not None}


def text_of(value: Any) -> Any:
    """A number stays one."""
    return value.text if is_varying(value) else value


def _stiffness(model: Model) -> dict[str, float]:
    """The largest |L|, and the power of k as which it grows."""
    grid, rates = model.grid, np.abs(model.symbol)
    shares = np.max(np.broadcast_arrays(*(2 * np.abs(m) / n for m, n in zip(grid.modes, grid.points, strict=True))), 0)
    outer, inner = (rates[..., shares <= limit].max() for limit in (0.8, 0.4))
    reach = shares[shares <= 0.8].max() / (shares[shares <= 0.4].max() or np.nan)
    return {
        "fastest_rate": float(rates.max()),
        "linear_order": float(np.log(outer / inner) / np.log(reach)) if inner else 0.0,
    }
