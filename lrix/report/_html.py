"""The report as one page that needs no other file."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import jinja2
import xarray as xr
from markupsafe import Markup

from lrix._base.errors import LrixError
from lrix._base.files import write_text
from lrix._base.typeset import markup
from lrix.analysis._metrics import at_error_time
from lrix.report import _facts, _overview, _verdicts
from lrix.report._answer import Line, answer
from lrix.report._cautions import cautions
from lrix.report._format import UNBROKEN, at_step, listing, symbol
from lrix.report._readable import Readable, readable
from lrix.report._tables import Findings

_MOST_ROWS = 2000
_OPEN_PICTURES = 4  # in a section, before the rest are folded away


class _Section:
    def __init__(
        self,
        title: str,
        method: str,
        *,
        verdicts: Iterable[Line] = (),
        overviews: Iterable[Readable] = (),
        pictures: Iterable[Any] = (),
        details: Iterable[str] = (),
        tables: Iterable[str] = (),
    ) -> None:
        """`details` are sentences on single schemes, and `tables` the names of the full tables."""
        self.title, self.method, self.verdicts, self.overviews = title, method, list(verdicts), list(overviews)
        self.pictures, self.details, self.tables = list(pictures), list(details), list(tables)
        starts = [index for index, picture in enumerate(self.pictures) if not picture.sequel]
        self.shown = next((index for index in starts if index >= _OPEN_PICTURES), len(self.pictures))


def write_html(ds: xr.Dataset, path: str | os.PathLike[str]) -> Path:
    """Write a study's answer, its verdicts, its tables and the plots that apply as one self-contained page."""
    return write_findings(Findings(ds), Path(path).expanduser())


def write_findings(findings: Findings, path: Path) -> Path:
    ds = findings.whole
    if path.suffix.lower() == ".nc":
        raise LrixError(f"{path} is the name of an archive. Give the report another, such as {path.stem}.html.")
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("lrix.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["typeset"] = lambda text: Markup(markup(text))
    environment.filters["prose"] = _prose
    page = environment.get_template("page.html").render(
        title=ds.attrs.get("title") or "lrix study",
        equation=_facts.equation(findings, mathml=True),
        answer=answer(findings),
        cautions=cautions(findings),
        sections=[part for part in _sections(findings, ds) if part.verdicts or part.details or part.pictures],
        facts=_facts.facts(findings),
        study=ds.attrs.get("study"),
        size_of=lambda name: len(getattr(findings, name)),
        text_of=lambda name: readable(findings, name, _MOST_ROWS),
    )
    return write_text(path, page)


def _prose(text: str) -> Markup:
    words, _, command = text.partition("\n")
    words = UNBROKEN.sub(r'<span class="whole">\g<0></span>', markup(words))
    return Markup(words + f" <code>{markup(command)}</code>" * bool(command))


def _sections(findings: Findings, ds: xr.Dataset) -> list[_Section]:
    from lrix.report import _figures  # matplotlib loads only for a page

    step = at_step(findings.drift_step)
    cells = f" A cell is one value of {listing(map(symbol, findings.varying))}." * bool(findings.varying)
    proven = " A proven order holds as τ → 0, so a fit over large steps may fall below it."
    proven *= "proven_order" in findings.orders and bool(findings.orders["proven_order"].notna().any())
    until = at_error_time(findings.members).replace(" at ", " up to ")
    return [
        _Section(
            "Convergence",
            f"An order is the mean over seeds of the slope of log error against log τ.{proven}",
            overviews=_overview.of_orders(findings),
            pictures=_figures.of_convergence(findings, ds),
            details=_verdicts.on_orders(findings),
            tables=["orders"],
        ),
        _Section(
            "Resolution",
            "The error falls as N to the power of minus this order, until that of the time step takes over.",
            overviews=_overview.of_spatial_orders(findings),
            pictures=_figures.of_resolution(findings),
            tables=["spatial_orders"],
        ),
        _Section(
            "Cost",
            f"CPU time is that of one member's time loop{until}, without compilation or "
            f"diagnostics. Schemes tie if their times are within 20%, or not significantly apart.{cells}",
            verdicts=_verdicts.on_cost(findings),
            pictures=_figures.of_cost(findings),
            tables=["cost", "work_precision"],
        ),
        _Section(
            "Conservation",
            f"Drift is the largest relative change over the saved times{step}, as a median over seeds.",
            overviews=_overview.of_drift(findings),
            pictures=_figures.of_drift(findings),
            details=_verdicts.on_drift(findings),
            tables=["drift"],
        ),
        _Section(
            "Observables",
            _on_observables(findings),
            overviews=_overview.of_courses(findings),
            pictures=_figures.of_observables(findings),
        ),
        _Section(
            "Comparisons",
            "These are the best schemes for each metric, with the leader's geometric mean over seeds. Schemes tie if "
            "they are within 5%, or not significantly apart. In a pair, a difference is significant if the signed-rank "
            f"test rejects at 5%, after Holm's correction over the cells.{cells}",
            verdicts=_verdicts.on_winners(findings),
            details=_verdicts.on_comparisons(findings),
            tables=["comparisons", "ranking"],
        ),
        _Section("Fields", "", pictures=_figures.of_fields(ds)),
    ]


def _on_observables(findings: Findings) -> str:
    if not findings.courses:
        return "Their drifts are in the tables above."
    if not findings.declared.invariants:
        return f"{_facts.NO_INVARIANT} A change in these quantities need not be an error."
    return "These are not among the equation's invariants in this run, so a change in them need not be an error."
