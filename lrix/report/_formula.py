"""An equation's line of ASCII, such as "i u_t = -Laplacian(u) + mu |u|^2 u", as a reader would write it."""

import re
from typing import NamedTuple

from lrix._base.typeset import raised

_TOKEN = re.compile(r"\s*(?P<base>mu|[A-Za-zΔ](?![A-Za-z])|\d+|[-+=(),|/])(?:_(?P<lower>[tx]+))?(?:\^(?P<upper>\d+))?")
_SIGNS = {"mu": "μ", "-": "−"}
_LOWERED = str.maketrans("tx", "ₜₓ")


class Formula(NamedTuple):
    unicode: str
    mathml: str


def formula(text: str) -> Formula | None:
    """None for a text with anything but single letters, mu, whole numbers, signs, derivatives and powers."""
    text = text.replace("Laplacian(u)", "Δ u")
    tokens = list(_TOKEN.finditer(text))
    if not tokens or "".join(token[0] for token in tokens) != text:
        return None
    unicode, mathml, before = "", "", "("
    for token in tokens:
        base, lower, upper = _SIGNS.get(token["base"], token["base"]), token["lower"] or "", token["upper"] or ""
        between = base in "+−=" and before not in "=("
        piece = base + lower.translate(_LOWERED) + raised(upper)
        unicode += f" {piece} " if between else piece + " " * (base in "i,")
        element = _element(base, between=between)
        element = f"<msub>{element}<mi>{lower}</mi></msub>" if lower else element
        mathml += f"<msup>{element}<mn>{upper}</mn></msup>" if upper else element
        before = base
    return Formula(unicode, f"<math>{mathml}</math>")


def _element(base: str, *, between: bool) -> str:
    if base in "iΔ":
        return f'<mi mathvariant="normal">{base}</mi>' + '<mspace width=".1em"></mspace>' * (base == "i")
    if base.isalnum():
        return f"<mn>{base}</mn>" if base.isdigit() else f"<mi>{base}</mi>"
    return f"<mo>{base}</mo>" if between or base == "," else f'<mo stretchy="false" lspace="0" rspace="0">{base}</mo>'
