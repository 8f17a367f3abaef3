"""What a Dataset says of its equation, and what the Datasets of lrix 0.2 and before took for granted.

This is all that statistics, plots, reports and catalogs know of any equation. It needs none of the user's code.
"""

import json
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import xarray as xr

from lrix._equations.built_in.nls.theory import proven_order

Read = Callable[[str], np.ndarray]  # from a variable's name to its values, such as those of all members at one time

_NLS_INVARIANTS = ("mass", "energy")
_MOMENTA = ("momentum", "momentum_x", "momentum_y", "momentum_z")
# Without `equation_name`, an attribute of one of these names is a parameter of the datum.
_DECLARATIONS = ("equation_by", "invariants", "dealias", "dispersion", "real", "fastest_rate", "linear_order")


@dataclass(frozen=True)
class Declared:
    """The equation of a Dataset.

    Attributes:
        attrs: Its attributes, with those filled in that an older Dataset lacks.
        stored: The names of its variables and coordinates.
        has_components: Whether `component` names the fields of a system. It was once free for any parameter.
    """

    attrs: Mapping[Hashable, Any]
    stored: frozenset[Hashable]
    has_components: bool

    @classmethod
    def of(cls, ds: xr.Dataset | xr.DataArray) -> Self:
        """A bare field has lost its Dataset's attributes, and shows only whether it has components."""
        bare = isinstance(ds, xr.DataArray)
        stored = frozenset(ds.coords if bare else ds.variables)
        if "equation_name" in ds.attrs:
            return cls(ds.attrs, stored, "component" in stored and "equation_by" in ds.attrs)  # none built in has any
        attrs = {key: value for key, value in ds.attrs.items() if key not in _DECLARATIONS}
        attrs |= {"equation_name": "nls", "invariants": ",".join(_NLS_INVARIANTS)}
        return cls(attrs, stored, bare and "component" in stored)

    # Which equation it is

    @property
    def name(self) -> str:
        return str(self.attrs["equation_name"])

    @property
    def text(self) -> str:
        return str(self.attrs.get("equation", ""))

    @property
    def by_user(self) -> bool:
        return self.attrs.get("equation_by") == "user"

    @property
    def power(self) -> int | None:
        return int(self.attrs["power"]) if "power" in self.attrs and not self.by_user else None

    @property
    def as_released(self) -> bool:
        """Whether it is the NLS with its mass and energy, whose statistics and tables programs already rely on."""
        return self._is("nls") and self.invariants == _NLS_INVARIANTS

    @property
    def labels(self) -> tuple[str, ...]:
        """Its parameters that the result of `solve` keeps as attributes, where a study has a dimension."""
        return () if self._mu_varies else ("mu",)

    @property
    def settings(self) -> dict[str, Any]:
        """What a reader needs beside the `text`, by heading."""
        found = {
            "Dispersion": self.attrs.get("dispersion"),
            "Potential V": self.attrs.get("potential"),
            "μ(t)": self.attrs["mu"] if self._mu_varies else None,
            "Dealiasing": f"by a factor of {self.attrs['dealias']}" if "dealias" in self.attrs else None,
            "Invariants": None if self.as_released else ", ".join(self.invariants) or "none",
        }
        return {heading: value for heading, value in found.items() if value is not None}

    def is_real(self, component: str) -> bool:
        """Whether a field is real. That of a scalar equation is called "u"."""
        return component in self._listed("real")

    # Its quantities over time

    @property
    def invariants(self) -> tuple[str, ...]:
        """What it conserves in this run."""
        return self._listed("invariants")

    @property
    def watched(self) -> tuple[str, ...]:
        """The invariants whose loss a report warns of."""
        return self.invariants[:1] if self.as_released else self.invariants

    @property
    def drifting(self) -> tuple[str, ...]:
        """The stored quantities whose change a report tabulates as drift."""
        return self._stored(*self.invariants, *self._listed("observables") * self.as_released)

    @property
    def quantities(self) -> tuple[str, ...]:
        """All stored quantities, conserved or not."""
        size = [] if self.as_released else ["l2"]
        return self._stored(*self.invariants, *_NLS_INVARIANTS, *self._listed("observables"), *size)

    @property
    def records(self) -> tuple[str, ...]:
        """The stored variables that describe the invariants. They lie over the members, and at most over time too."""
        return self._stored(*self.invariants, *map(self._linear_part, self.invariants), *self._scales.values())

    def conserves(self, quantity: str) -> bool:
        """Whether a change in a quantity is an error. Without a potential, that holds for the NLS's momentum too."""
        free = self.as_released and "potential" not in self.attrs
        return quantity in self.invariants or (free and quantity.startswith("momentum"))

    @property
    def reference_until(self) -> float | None:
        """The time up to which errors are measured, where the study sets one."""
        return float(self.attrs["reference_until"]) if "reference_until" in self.attrs else None

    # How large things are

    @property
    def size_variable(self) -> str | None:
        """The variable that tells the size of the solution."""
        return next(iter(self._stored(*["l2"] * (not self.as_released), "mass")), None)

    @property
    def has_gradient(self) -> bool:
        """Whether `kinetic_energy` is ∫|∇u|²."""
        return self.is_laplacian or self._is("kdv")

    def squared_size(self, read: Read, *, gradient: bool = False) -> np.ndarray | None:
        """∫|u|², with ∫|∇u|² if that is asked for and known."""
        names = self._stored(self.size_variable or "", *["kinetic_energy"] * (gradient and self.has_gradient))
        with np.errstate(over="ignore"):
            return np.sum([read(name) ** (2 if name == "l2" else 1) for name in names], 0) if names else None

    def scale(self, quantity: str, start: Read) -> tuple[str, np.ndarray] | None:
        """What to divide a quantity's change by, in a word or two and in numbers, if the equation says."""
        if quantity in self._scales:
            return "size", start(self._scales[quantity])
        if quantity in self.invariants:
            return "initial value", np.abs(start(quantity))
        if quantity in _MOMENTA and self.is_laplacian and {"mass", "kinetic_energy"} <= self.stored:
            return "bound", np.sqrt(start("mass") * start("kinetic_energy"))  # by Cauchy–Schwarz
        return None

    def size_of_terms(self, invariant: str, start: Read) -> np.ndarray | None:
        """A size of an invariant that does not vanish by cancellation, where the Dataset holds one."""
        if invariant in self._scales:
            return start(self._scales[invariant])
        if (part := self._linear_part(invariant)) in self.stored:
            return np.abs(start(part)) + np.abs(start(invariant) - start(part))
        return None if self._is("nls") and invariant == "energy" else np.abs(start(invariant))

    # How fast things are

    @property
    def is_laplacian(self) -> bool:
        """Whether it is the NLS with the dispersion k², on which the marks for the grid are calibrated."""
        return self._is("nls") and "dispersion" not in self.attrs

    @property
    def has_time_scale(self) -> bool:
        return self._is("nls") or self._is("kdv")

    def nonlinear_rate(self, start: Read) -> np.ndarray | None:
        """One over the time in which the nonlinearity changes the solution, where that is known."""
        if self._is("nls") and {"mass", "energy", "kinetic_energy"} <= self.stored:
            mass = start("mass")
            return np.abs(start("energy") - start("kinetic_energy")) / np.where(mass > 0, mass, np.nan)
        if self._is("kdv") and {"mu", "kinetic_energy"} <= self.stored:  # the root mean square of μuₓ
            length = np.ptp(self.attrs.get("bounds", (-np.pi, np.pi)))
            return np.abs(start("mu")) * np.sqrt(start("kinetic_energy") / length)
        return None

    def fastest_rate(self, wavenumber: np.ndarray, refinement: np.ndarray) -> np.ndarray:
        """|L| at the highest `wavenumber` of grids with this share of the finest one's points.

        It is NaN where that is unknown, and where a finer grid would have no faster modes.
        """
        if self.is_laplacian:
            return wavenumber**2
        order = float(self.attrs.get("linear_order", np.nan))
        rate = float(self.attrs.get("fastest_rate", np.nan)) if order > 0.5 else np.nan
        return (rate or np.nan) * refinement**order

    # Its schemes

    @property
    def python_schemes(self) -> tuple[str, ...]:
        """The schemes that ran in Python."""
        if "python_schemes" in self.attrs:
            return self._listed("python_schemes")
        # lrix 0.1 ran every user's scheme so, and noted its constants.
        definitions = json.loads(self.attrs.get("lrix_definitions", "{}"))
        return tuple(name for name, entry in definitions.items() if "constants" in entry)

    @property
    def user_schemes(self) -> tuple[str, ...]:
        return (*self._listed("user_schemes"), *self.python_schemes)

    def is_unlike_reference(self, scheme: str) -> bool:
        """Whether it has another limit than the reference as τ falls, although that has no finer grid."""
        attrs, reference = self.attrs, self.attrs.get("reference_scheme", "exact")
        if reference == "exact" or not np.array_equal(attrs.get("reference_points", ()), attrs.get("points", ())):
            return False
        unlisted = set() if "dealias" in attrs else {"ulri", "sulri"} - {*self.user_schemes}  # by formats 1 and 2
        dealiased = scheme in {*self._listed("dealiased_schemes"), *unlisted}
        return dealiased != ("reference_dealiased" in attrs or reference in unlisted)

    def proven_order(self, scheme: str, alpha: np.ndarray, norm: str) -> np.ndarray:
        """The best proven order for data in H^α, or NaN. If the dimension is unknown, all three must agree."""
        dimensions = [int(self.attrs["ndim"])] if "ndim" in self.attrs else [1, 2, 3]
        orders = np.array([proven_order(scheme, alpha, norm, ndim) for ndim in dimensions])
        plain = self.is_laplacian and not self._mu_varies and not {"potential", "dealias"} & self.attrs.keys()
        covered = plain and self.power in (None, 1) and scheme not in self.user_schemes
        return np.where((orders == orders[0]).all(0) & covered, orders[0], np.nan)

    def _is(self, built_in: str) -> bool:
        return self.name == built_in and not self.by_user

    @property
    def _mu_varies(self) -> bool:
        return isinstance(self.attrs.get("mu"), str)

    @property
    def _scales(self) -> dict[str, str]:
        names = () if self.as_released else self.invariants
        return {name: f"{name}_scale" for name in names if f"{name}_scale" in self.stored}

    @staticmethod
    def _linear_part(invariant: str) -> str:
        return f"kinetic_{invariant}"

    def _listed(self, attribute: str) -> tuple[str, ...]:
        return tuple(name.strip() for name in str(self.attrs.get(attribute, "")).split(",") if name.strip())

    def _stored(self, *names: str) -> tuple[str, ...]:
        return tuple(name for name in dict.fromkeys(names) if name in self.stored)
