"""Potentials V: one definition for ground states, the evolution and the energy."""

from lrix._potential.given import Potential, make_potential, parameters_of
from lrix._potential.named import NAMES

__all__ = ["NAMES", "Potential", "make_potential", "parameters_of"]
