"""What the name of a column or a variable says that it holds."""

import re

_FIELD = r"(?:u_?0?|psi_?0?|phi|ψ|φ|a|e|f|q|z|field|values?|data|wave ?function)"
_AXES = {
    "x": r"x(_?[ijn])?|xs|pos(ition)?|coord(inate)?",
    "y": r"y(_?[ijn])?|ys",
    "z": r"z(_?[ijkn])?|zs",
    "t": r"t(_?[ijn])?|ts|time",
}
_ROLES = {
    **_AXES,
    "row": r"|unnamed: ?0|index|idx|row|[ijn#]|no\.?|nr\.?",
    "spectral": r"k[xyz]?|m|mode|wave ?(number|length)|freq(uency)?|omega|ω",
    "u": r"u_?0?|psi_?0?|phi|ψ|φ|field|values?|wave ?function",
    "re": rf"{_FIELD}_?r|{_FIELD}?re(al)?(part)?{_FIELD}?",
    "im": rf"{_FIELD}_?i|{_FIELD}?im(ag(inary)?)?(part)?{_FIELD}?",
    "amplitude": rf"{_FIELD}?(amp(l(itude)?)?|abs|mod(ulus)?|mag(nitude)?){_FIELD}?|\|{_FIELD}\|",
    "intensity": rf"intensity|density|power|abs2{_FIELD}?|(\|{_FIELD}\||abs{_FIELD})(\^2|\*\*2|²)",
    "phase": rf"{_FIELD}?(phase|arg(ument)?|ang(le)?){_FIELD}?|theta|θ",
}
_WORDS = {
    "re": ("re", "real"),
    "im": ("im", "imag", "imaginary"),
    "phase": ("phase", "arg", "angle"),
    "amplitude": ("amplitude", "abs", "modulus", "magnitude"),
}
_KIND = r"(?:ext(?:ernal)?|trap(?:ping)?|eff(?:ective)?|tot(?:al)?|pot)"
_V = rf"(?:{_KIND}?(?:v|pot|potential)(?:{_KIND}|energy|0)?|[ue](?:ext|trap|pot))"
_PARTS_OF_V = {
    "whole": _V,
    "re": rf"{_V}(r|re(al)?(part)?)|re(al)?(part)?{_V}",
    "im": rf"{_V}(i|im(ag(inary)?)?(part)?)|im(ag(inary)?)?(part)?{_V}",
}


def role_of(name: str) -> str | None:
    """x, y, z, t, row (a running number), spectral, u, re, im, amplitude, intensity or phase; None if it is unknown."""
    if re.fullmatch(r"A(\s*[(\[].*)?", name.strip()):
        return "amplitude"
    name = name.strip().lower()
    for text in (name, _without_unit(name)):
        for spelling in (text, re.sub(r"[ _.()\[\]{}-]", "", text) or text):
            if role := next((role for role, rule in _ROLES.items() if re.fullmatch(rule, spelling)), None):
                return role
    words = re.findall(r"[^\W_]+", name)
    found = [role for role, marks in _WORDS.items() if set(marks) & set(words)]
    return found[0] if len(found) == 1 and len(words) <= 3 and not {"err", "error", "2"} & set(words) else None


def part_of_potential(name: str) -> str | None:
    """whole for a name such as V(x), Vext or Potential [eV]; re or im for Re V or V_im; None for any other."""
    name = re.sub(r"\([xyzr, ]+\)|\s+\[.*\]$", "", name.strip().lower())
    for text in (name, _without_unit(name)):
        letters = re.sub(r"[\W_]", "", text)
        if part := next((part for part, rule in _PARTS_OF_V.items() if re.fullmatch(rule, letters)), None):
            return part
    return None


def _without_unit(name: str) -> str:
    return re.sub(r"\s*[(\[][^(\[]*[)\]]$|\s*/.*$|[ _](in )?(deg(rees)?|rad(ians)?)$", "", name) or name


def axis_named(name: str) -> bool:
    return role_of(name) in _AXES


def in_degrees(name: str) -> bool:
    return bool(re.search(r"deg|°", name, re.IGNORECASE))
