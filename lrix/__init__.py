"""Ensemble studies of time integrators for the nonlinear Schrödinger equation, and for any u_t = Lu + N(u, x, t)."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lrix._base.errors import LrixError, LrixWarning
from lrix._base.version import __version__

if TYPE_CHECKING:
    from lrix import analysis, catalog, initial, plot, report
    from lrix._archive import copy_without_fields, open_archive
    from lrix._checking.check import check
    from lrix._confirming.confirm import confirm
    from lrix._equations.built_in.nls.energy import energy
    from lrix._equations.definition.equation import Equation
    from lrix._equations.operators import derivative, fixed_point, modes, nodes
    from lrix._equations.phi import moment, phi1, psi
    from lrix._equations.registry import equations
    from lrix._fields import resample
    from lrix._fields.measures import mass, norm
    from lrix._grid import Grid
    from lrix._run.runner import run
    from lrix._schemes import Scheme, schemes, symmetrise
    from lrix._schemes.writing import register_scheme, scheme
    from lrix._solve.solve import solve
    from lrix._study.study import Study

# Names load when first used, so that `import lrix` waits for neither xarray, dask, Numba nor seaborn.
_MODULES = ("analysis", "catalog", "initial", "plot", "report")
_HOMES = {
    "_archive": ("copy_without_fields", "open_archive"),
    "_run.runner": ("run",),
    "_study.study": ("Study",),
    "_checking.check": ("check",),
    "_confirming.confirm": ("confirm",),
    "_fields": ("resample",),
    "_fields.measures": ("mass", "norm"),
    "_equations.built_in.nls.energy": ("energy",),
    "_grid": ("Grid",),
    "_schemes": ("Scheme", "register_scheme", "scheme", "schemes", "symmetrise"),
    "_equations.definition.equation": ("Equation",),
    "_equations.operators": ("derivative", "fixed_point", "modes", "nodes"),
    "_equations.phi": ("moment", "phi1", "psi"),
    "_equations.registry": ("equations",),
    "_solve.solve": ("solve",),
}

__all__ = [
    "Equation",
    "Grid",
    "LrixError",
    "LrixWarning",
    "Scheme",
    "Study",
    "__version__",
    "analysis",
    "catalog",
    "check",
    "confirm",
    "copy_without_fields",
    "derivative",
    "energy",
    "equations",
    "fixed_point",
    "initial",
    "mass",
    "modes",
    "moment",
    "nodes",
    "norm",
    "open_archive",
    "phi1",
    "plot",
    "psi",
    "register_scheme",
    "report",
    "resample",
    "run",
    "scheme",
    "schemes",
    "solve",
    "symmetrise",
]


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"lrix.{name}")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"lrix.{home}"), name)
    raise AttributeError(f"module 'lrix' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
