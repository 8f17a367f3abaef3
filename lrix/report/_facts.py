"""What was computed: the equation and the study's settings."""

from typing import Any

import numpy as np
from markupsafe import Markup

from lrix.analysis._members import count
from lrix.analysis._metrics import at_error_time
from lrix.report._format import at_step, labels, symbol
from lrix.report._formula import formula
from lrix.report._tables import Findings

_MOST_VALUES = 12  # of a parameter, to list them all
NO_INVARIANT = "The equation declares no invariant in this run, so there is no drift."


def equation(findings: Findings, *, mathml: bool = False) -> str:
    """The stored equation in Unicode or MathML, if it is a plain formula. A user's follows its name."""
    declared = findings.declared
    name, text = declared.name * declared.by_user, declared.text.removeprefix(f"{declared.name}:").strip()
    if found := formula(text):
        text = Markup(found.mathml) if mathml else found.unicode
    return (Markup(": ") if mathml else ": ").join(filter(None, [name, text]))


def grid(findings: Findings) -> str:
    """As in "2D, 64 × 128 points"."""
    ds = findings.ds
    if "points" not in ds.attrs:
        return ""
    points = np.ravel(ds.attrs["points"])
    if "resolution" in ds.coords:
        return f"{len(points)}D, {_values(ds['resolution'].values)} points" + " along each axis" * (len(points) > 1)
    return f"{len(points)}D, {' × '.join(map(str, points))} points"


def facts(findings: Findings) -> list[tuple[str, str]]:
    ds, attrs, members = findings.ds, findings.ds.attrs, findings.members
    edges = np.reshape(attrs.get("bounds", []), (-1, 2))
    box = " × ".join(f"({a:.6g}, {b:.6g})" for a, b in edges).replace(f"{np.pi:.6g}", "π").replace("-", "−")
    found: list[tuple[str, Any]] = [
        *findings.declared.settings.items(),
        ("Components", ", ".join(findings.components)),
        ("Initial data", attrs.get("initial")),
        ("Grid", grid(findings) and grid(findings) + f" on {box}" * bool(box)),
        ("Schemes", ", ".join(members.schemes) * ("scheme" in ds.coords)),
    ]
    dims = findings.dims | {"tau": "tau"}
    found += [(symbol(column), _values(ds[dim].values)) for column, dim in dims.items() if dim in ds.coords]
    if "seed" in ds.dims:
        found.append(("Seeds", f"{ds.sizes['seed']:,}"))
    if "time" in ds.coords:
        found.append(("Time", f"{members.time[0]:g} to {members.time[-1]:g}, {count(len(members.time), 'saved time')}"))
    if (scheme := attrs.get("reference_scheme")) == "exact":
        found.append(("Reference", "the exact solution"))
    elif scheme and "reference_tau" in attrs:
        found.append(("Reference", f"{scheme}{at_step(attrs['reference_tau'])}"))
    if findings.norms and (time := at_error_time(members)):
        found.append(("Errors", time.strip()))
    found += [("Members", f"{members.status.size:,}"), ("lrix", attrs.get("lrix_version"))]
    return [(name, str(value)) for name, value in found if value]


def _values(values: np.ndarray) -> str:
    values = np.ravel(values)
    texts = labels((np.sort(values) if values.dtype.kind in "iuf" else values).tolist())
    return ", ".join(texts) if len(texts) <= _MOST_VALUES else f"{len(texts)} values from {texts[0]} to {texts[-1]}"
