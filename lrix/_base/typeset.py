"""Plain Unicode text for TeX, mathtext and HTML. Nothing in it is taken for a command."""

import html
import re
import unicodedata
from collections.abc import Callable

_RAISED = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿᵖ", "0123456789+-np", strict=True))
_LOWERED = dict(zip("₀₁₂₃₄₅₆₇₈₉₊₋ₜₓ", "0123456789+-tx", strict=True))
_NORM_INDEX = r"(?<=\b[LH])(?:∞|\^[-−]?\d+(?:\.\d+)?)"
_SCRIPT = re.compile(f"({_NORM_INDEX}|[{''.join(_RAISED)}]+|[{''.join(_LOWERED)}]+)")


def _commands(characters: str, names: str) -> dict[str, str]:
    return {character: f"\\{name}" for character, name in zip(characters, names.split(), strict=True)}


# Only what both plain LaTeX and matplotlib's mathtext know.
_MATHS = {
    **_commands("αβγδεϵζηθϑ", "alpha beta gamma delta varepsilon epsilon zeta eta theta vartheta"),
    **_commands("ικλμµνξπρςσ", "iota kappa lambda mu mu nu xi pi rho varsigma sigma"),
    **_commands("τυφϕχψω", "tau upsilon varphi phi chi psi omega"),
    **_commands("ΓΔ∆ΘΛΞΠΣΥΦΨΩ\u2126", "Gamma Delta Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega Omega"),
    **_commands("≥≤≠≈∼≃≡≪≫∝∈⊂", "geq leq neq approx sim simeq equiv ll gg propto in subset"),
    **_commands("→←↔⇒×·⋅±∓÷", "rightarrow leftarrow leftrightarrow Rightarrow times cdot cdot pm mp div"),
    **_commands("∞∂∇‖⟨⟩ℓℏ†‡…", "infty partial nabla | langle rangle ell hbar dagger ddagger ldots"),
    **{greek: rf"\mathrm{{{latin}}}" for greek, latin in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)},
    **{double: rf"\mathbf{{{latin}}}" for double, latin in zip("ℂℕℝ𝕋ℤ", "CNRTZ", strict=True)},
    **{"−": "-", "<": "<", ">": ">", "|": "|", "°": r"^\circ", "′": r"^\prime", "∫": r"\int", "∑": r"\Sigma"},
}
_SPACES = dict.fromkeys("\n\r\t\u00a0\u2009\u202f", " ")
_MATHTEXT = _MATHS | {c: f"\\{c}" for c in "$%#{}"} | {"\\": r"\backslash", "~": r"\sim", "^": r"\hat{\;}"}
_LATEX = {
    **{character: f"${command}$" for character, command in _MATHS.items()},
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},  # after \\ these would start an option
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "√": r"$\surd$"},
    **{"–": "--", "—": "---", "‘": "`", "’": "'", "“": "``", "”": "''", '"': "''"},
    **{c: f"{{{command}}}" for c, command in _commands("ßæÆœŒøØłŁı§", "ss ae AE oe OE o O l L i S").items()},
    **_SPACES,
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)


def latex(text: str) -> str:
    """ASCII that pdflatex sets with no package. A character that it has no glyph for shows as its code point."""
    return _convert(unicodedata.normalize("NFC", text), _latex_character)


def mathtext(text: str, *, also: str = "") -> str:
    """A label for matplotlib's own renderers and for LaTeX alike. The characters `also` gain a backslash."""

    def character(c: str) -> str:
        if c in also:
            return f"$\\{c}$"
        return f"${_MATHTEXT[c]}$" if c in _MATHTEXT else _SPACES.get(c, c)

    return _convert(text, character)


def markup(text: str) -> str:
    """HTML, with the index of a norm raised."""
    return re.sub(_NORM_INDEX, lambda index: f"<sup>{index[0].lstrip('^').replace('-', '−')}</sup>", html.escape(text))


def raised(number: int | str) -> str:
    """As in "⁻¹²"."""
    return str(number).translate(
        {ord(plain): small for small, plain in _RAISED.items()} | {ord("−"): "⁻", ord("."): "·"}
    )


def _convert(text: str, character: Callable[[str], str]) -> str:
    parts = []
    for index, part in enumerate(_SCRIPT.split(text)):
        if index % 2:
            script = "".join((_MATHS | _RAISED | _LOWERED).get(c, c) for c in part.lstrip("^"))
            parts.append(f"${'_' if part[0] in _LOWERED else '^'}{{{script}}}$")
        else:
            parts += map(character, part)
    return "".join(parts)


def _latex_character(c: str) -> str:
    if c in _LATEX:
        return _LATEX[c]
    if c.isascii() and c.isprintable():
        return c
    letter, *marks = list(unicodedata.normalize("NFD", c))
    if len(marks) == 1 and letter.isascii() and letter.isalpha() and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    plain = unicodedata.normalize("NFKC", c)
    return latex(plain) if plain != c else f"{{[}}U+{ord(c):04X}{{]}}"
