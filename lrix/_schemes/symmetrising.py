"""The recipe that makes a symmetric two-step scheme of an explicit one-step scheme."""

import math
from dataclasses import replace

from lrix._schemes.definition import Scheme
from lrix._schemes.registry import PAPER, add

DETUNING = math.pi / 4
PREFIXES = {"symmetrised_": 0.0, "detuned_": DETUNING}


def symmetrisation(base: Scheme, detune: float) -> Scheme:
    how = f"symmetrised after {PAPER}" + (", with lrix's own detuning" if detune else "")
    return replace(
        base,
        name=("detuned_" if detune else "symmetrised_") + base.name,
        order=base.order and base.order + (0 if detune else base.order % 2),
        symmetric=True,
        ffts=base.ffts and 2 * base.ffts,
        source=f"{base.name}, {how}",
        base=base,
        detune=detune,
        needs=tuple(dict.fromkeys((*base.needs, "dispersive"))),
        levels=2,
        built_in=False,
        _function=None,
        _on_nodes=False,
    )


def two_step(name: str, base: Scheme, source: str, detune: bool = False) -> None:
    """Give a built-in scheme's symmetrisation a name of its own."""
    add(replace(symmetrisation(base, detune * DETUNING), name=name, source=source, built_in=True))
