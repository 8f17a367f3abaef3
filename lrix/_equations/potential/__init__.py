"""Potentials V: one definition for ground states, the evolution and the energy."""

from lrix._equations.potential.given import Potential, make_potential, parameters_of
from lrix._equations.potential.named import NAMES

__all__ = ["NAMES", "Potential", "make_potential", "parameters_of"]
