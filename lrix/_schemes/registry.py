"""The schemes known by name."""

import re
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from lrix._base.errors import LrixError
from lrix._schemes.definition import Scheme

PAPER = "Feng, Maierhofer and Wang, arXiv:2411.07720"
OWN = "lrix's own"

# No user's scheme may take these names. It may take that of a scheme which came after the first release, and then
# stands in its place, so that a program which had its own etdrk4 still runs.
FIRST = "lri1 slri1 nrlri1 snrlri1 lri2 slri2 nrlri2 snrlri2 ulri sulri imslri1 imslri2 ewi sewi lie strang".split()

# By name, and by the equation that each is written for. A name means one idea, whose formula may differ between them.
Table = dict[tuple[str, str | None], Scheme]
BUILT_IN: Table = {}
USERS: Table = {}


def add(scheme: Scheme) -> Scheme:
    table, key = BUILT_IN if scheme.built_in else USERS, (scheme.name, scheme.equation)
    table.pop(key, None)  # the latest comes last
    table[key] = scheme
    return scheme


def registered(name: str, equation: str | None, fields: dict[str, Any]) -> Scheme:
    """A built-in scheme's formula, with these declarations."""
    return replace(BUILT_IN[name, equation], **fields)


def variants(name: str, *, built_in: bool = False) -> list[Scheme]:
    """The schemes of a name in any case: the user's, the latest first, and then the built-in ones."""
    name = name.strip().lower()
    own = [] if built_in else reversed(USERS.values())
    known = sorted(BUILT_IN.values(), key=lambda scheme: scheme.equation is None)
    return [scheme for scheme in (*own, *known) if scheme.name.lower() == name]


def names() -> list[str]:
    return list(dict.fromkeys(name for name, _ in (*BUILT_IN, *USERS)))


def checked_name(name: Any, taken: Collection[str]) -> str:
    if not isinstance(name, str) or not re.fullmatch(r"\w[\w.+-]*", name):
        raise LrixError(
            f"{name!r} will not do as a scheme's name: use letters, digits and _ . + -, "
            'as in lrix.register_scheme(function, name="mine").'
        )
    if name.lower() in taken or name.lower().startswith("symmetrised_"):
        raise LrixError(f"The name {name!r} belongs to a built-in scheme. Choose another, such as 'my_{name}'.")
    return name
