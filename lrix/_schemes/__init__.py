"""The time integrators, as formulas over whole arrays. Importing a family's module registers its schemes."""

# The order of these imports is the order of `lrix list`.
from lrix._schemes.nls import first_order, second_order, third_order, filtered, ultra, implicit  # noqa: F401, I001
from lrix._schemes.general import duhamel, exponential, splitting  # noqa: F401
from lrix._schemes import kdv  # noqa: F401
from lrix._schemes.choosing import resolve, schemes, spelling, suited, suits, symmetrise
from lrix._schemes.definition import Scheme, frozen_scheme, users_code
from lrix._schemes.writing import register_scheme, scheme

__all__ = [
    "Scheme",
    "frozen_scheme",
    "register_scheme",
    "resolve",
    "scheme",
    "schemes",
    "spelling",
    "suited",
    "suits",
    "symmetrise",
    "users_code",
]
