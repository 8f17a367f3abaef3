"""The time integrators, as formulas over whole arrays. Importing a family's module registers its schemes."""

# The order of these imports is the order of `lrix list`.
from lrix._schemes import first_order, second_order, third_order, ultra, implicit, exponential, splitting  # noqa: F401, I001
from lrix._schemes.phi import phi1, psi
from lrix._schemes.registry import register_scheme, resolve, schemes, symmetrise
from lrix._schemes.scheme import Scheme

__all__ = ["Scheme", "phi1", "psi", "register_scheme", "resolve", "schemes", "symmetrise"]
