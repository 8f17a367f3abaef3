"""The report as one page that needs no other file."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import xarray as xr

from lrix._errors import LrixError
from lrix._files import write_text
from lrix.analysis._members import SYMBOLS, count, describe
from lrix.report import _verdicts
from lrix.report._format import CAPTIONS, readable
from lrix.report._tables import Findings

_MOST_ROWS = 2000
_MOST_VALUES = 12  # of a parameter, to list them all


@dataclass
class _Section:
    title: str
    method: str
    verdicts: list[str]
    pictures: list[Any]
    tables: list[str]


def write_html(ds: xr.Dataset, path: str | os.PathLike[str]) -> Path:
    """Write the study, its verdicts, its tables and the plots that apply as one self-contained page."""
    findings, path = Findings(ds), Path(path).expanduser()
    if path.suffix.lower() == ".nc":
        raise LrixError(f"{path} is the name of an archive. Give the report another, such as {path.stem}.html.")
    sections = [section for section in _sections(findings, ds) if section.verdicts or section.pictures]
    tables = {name: getattr(findings, name) for name in ("status", *(n for part in sections for n in part.tables))}
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("lrix.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template("page.html").render(
        title=ds.attrs.get("title") or "lrix study",
        facts=_facts(findings),
        study=ds.attrs.get("study"),
        cautions=_verdicts.cautions(findings),
        sections=sections,
        tables={
            name: {"caption": CAPTIONS[name], "rows": len(table), "text": readable(table.head(_MOST_ROWS))}
            for name, table in tables.items()
        },
    )
    return write_text(path, page)


def _sections(findings: Findings, ds: xr.Dataset) -> list[_Section]:
    from lrix.report import _figures  # seaborn loads only for a page

    step = "" if np.isnan(findings.drift_step) else f" at {describe({'tau': findings.drift_step})}"
    several_cells = np.prod(findings.members.shape[1:-2]) > 1
    ranges = " A range runs over the cells, that is the values of α and μ." if several_cells else ""
    return [
        _Section(
            "Convergence",
            "An order is the mean over seeds of the slope of log error against log τ. A proven order holds as τ → 0, "
            f"so a fit over large steps may fall below it.{ranges}",
            list(_verdicts.on_orders(findings)),
            list(_figures.of_convergence(findings)),
            ["orders"],
        ),
        _Section(
            "Conservation",
            f"Drift is the largest relative change over the saved times{step}, as a median over seeds. "
            f"Its trend describes this run and no later time: a short run may catch only the first rise of an "
            f"oscillation.{ranges}",
            list(_verdicts.on_drift(findings)),
            list(_figures.of_drift(findings)),
            ["drift"],
        ),
        _Section(
            "Comparisons",
            "Schemes are paired by seed, at the one step that the table names. A difference is significant if the "
            f"signed-rank test rejects at 5%, after Holm's correction over the cells of that sentence.{ranges}",
            [*_verdicts.on_ranking(findings), *_verdicts.on_comparisons(findings)],
            [],
            ["comparisons", "ranking"],
        ),
        _Section(
            "Cost",
            "CPU time is that of one member's time loop, without compilation or diagnostics. Each member is timed "
            "once, so small differences may be noise.",
            list(_verdicts.on_cost(findings)),
            list(_figures.of_cost(findings)),
            ["cost", "work_precision"],
        ),
        _Section("Solution", "", [], list(_figures.of_fields(ds)), []),
    ]


def _facts(findings: Findings) -> dict[str, str]:
    ds, attrs = findings.ds, findings.ds.attrs
    facts: dict[str, Any] = {"Equation": attrs.get("equation"), "Initial data": attrs.get("initial")}
    if "points" in attrs:
        facts["Grid"] = " × ".join(map(str, np.ravel(attrs["points"]))) + " points"
        if "bounds" in attrs:
            edges = np.reshape(attrs["bounds"], (-1, 2))
            box = " × ".join(f"({a:.6g}, {b:.6g})" for a, b in edges)
            facts["Grid"] += " on " + box.replace(f"{np.pi:.6g}", "π").replace("-", "−")
    if "scheme" in ds.coords:
        facts["Schemes"] = ", ".join(findings.members.schemes)
    for name in (*findings.parameters, "tau"):
        if name in ds.coords:
            facts[SYMBOLS.get(name, name)] = _values(np.ravel(ds[name].values))
    if "seed" in ds.dims:
        facts["Seeds"] = f"{ds.sizes['seed']:,}"
    if "time" in ds.coords:
        facts["Time"] = f"up to {findings.members.time[-1]:g}, with {count(len(findings.members.time), 'saved time')}"
    if "reference_scheme" in attrs and "reference_tau" in attrs:
        facts["Reference"] = describe({"scheme": attrs["reference_scheme"], "tau": float(attrs["reference_tau"])})
    facts["Members"] = f"{findings.members.status.size:,}"
    facts["lrix"] = attrs.get("lrix_version")
    return {name: str(value) for name, value in facts.items() if value is not None}


def _values(values: np.ndarray) -> str:
    texts = [f"{value:.4g}" if isinstance(value, float) else str(value) for value in np.sort(values).tolist()]
    return ", ".join(texts) if len(texts) <= _MOST_VALUES else f"{len(texts)} values from {texts[0]} to {texts[-1]}"
