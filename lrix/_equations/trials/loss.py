"""Whether an equation has loss in N, which two-step schemes cannot follow."""

import numpy as np

from lrix._equations.definition.equation import is_built_in
from lrix._equations.evaluation.model import Model
from lrix._equations.rough import trial_field
from lrix._grid import spectral

_NUDGE = 1e-4


def has_loss(model: Model, times: tuple[float, float]) -> bool:
    """Whether N shrinks volumes of fields, as damping does, from the first of these times to the second.

    That is the trace of its derivative, taken over one wave and its quarter turn, at a field and at its negative.
    """
    if model.is_absorbing or is_built_in(model.equation):
        return model.is_absorbing
    fine = model.for_products()
    c, angle = fine.admitted(trial_field(model, 0.7)), 2 * np.pi * fine.grid.nodes[0] / fine.grid.lengths[0]
    waves = []
    for index, real in enumerate(model.equation.real):
        for wave in (np.cos(angle), np.sin(angle)) if real else (np.exp(1j * angle), 1j * np.exp(1j * angle)):
            parts = np.zeros((len(model.equation.real), *fine.grid.points), complex)
            parts[index] = wave
            waves.append(spectral.to_modes(fine.joined(list(parts)), fine.grid))
    rates, sizes = [], []
    with np.errstate(all="ignore"):
        for t, field in [(t, sign * c) for t in np.linspace(*times, 3).tolist() for sign in (1, -1)]:
            for w in waves:
                ahead, behind = (fine.forcing(field + x * w, t) for x in (_NUDGE, -_NUDGE))
                rates.append(np.vdot(w, ahead - behind).real)
                sizes.append(np.linalg.norm(ahead - behind))
    return bool(np.sign(times[1] - times[0]) * np.sum(rates) < -1e-7 * np.sum(sizes))
