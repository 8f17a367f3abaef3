"""What a check finds: as sentences for the reader, and as a Dataset."""

import sys
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr

ROUND_OFF = 1e-11  # of a few steps, relatively, with room for transforms and iterations
DIFFERENCED = 1e-9  # the same after a difference quotient, which divides by 1e-3
YES, NO, UNKNOWN = "yes", "no", "unknown"
_WIDTH = 100


@dataclass(frozen=True)
class Finding:
    """One line of the summary, and the variables that hold its numbers.

    Attributes:
        untested: Whether it is about something declared, which could be neither confirmed nor contradicted.
    """

    title: str
    text: str
    variables: dict[str, Any] = field(default_factory=dict)
    contradicts: bool = False
    untested: bool = False


@dataclass(frozen=True)
class Defect:
    """By how much an identity fails, relatively.

    Attributes:
        noise: What round-off can explain.
        tail: The share of the fields that lies in the grid's highest modes. Aliasing can explain about as much.
        error: That of the step on which it is tried. An exact step keeps everything, so the defect must be far smaller.
    """

    size: float = np.nan
    noise: float = ROUND_OFF
    tail: float = 0.0
    error: float = np.inf

    @property
    def holds(self) -> str:
        if self.size <= self.noise:
            return UNKNOWN if self.error < 1e4 * max(self.size, np.finfo(float).eps) else YES
        return NO if self.size > 10 * self.tail else UNKNOWN

    def words(self, yes: str, no: str) -> str:
        """The text for a failure has {} in the place of the size."""
        if self.holds != UNKNOWN:
            return yes if self.holds == YES else no.format(f"{self.size:.0e}")
        if np.isnan(self.size):
            return "not measured: the values are not finite"
        if self.size <= self.noise:
            return "not decided: on this problem a step is so nearly exact that it keeps everything"
        return f"not decided: it is off by {self.size:.0e}, which the grid's resolution could explain"


def worst(defects: Iterable[Defect]) -> Defect:
    """A failure comes first, then a doubt. What is not finite counts only if there is nothing else."""
    measured = [defect for defect in defects if np.isfinite(defect.size)]
    return max(measured, key=lambda x: ([YES, UNKNOWN, NO].index(x.holds), x.size), default=Defect())


def summary(heading: str, findings: Sequence[Finding]) -> str:
    width, lines = max(len(finding.title) for finding in findings), textwrap.wrap(heading, _WIDTH)
    for finding in findings:
        mark = "!" if finding.contradicts else "?" if finding.untested else " "
        start = f"{mark} {finding.title:<{width}}  "
        lines += textwrap.wrap(finding.text, _WIDTH, initial_indent=start, subsequent_indent=" " * len(start))
    return "\n".join([*lines, _verdict(findings)])


def _verdict(findings: Sequence[Finding]) -> str:
    if contradictions(findings):
        return "Failed: what is marked with ! is wrong."
    if any(finding.untested for finding in findings):
        return "Passed as far as it was tested: what is marked with ? is still open."
    return "Passed: no measurement contradicts what is declared."


def show(text: str) -> None:
    """Print it, also where the output cannot encode every sign."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding))


def contradictions(findings: Sequence[Finding]) -> list[str]:
    return [f"{finding.title}: {finding.text.removesuffix('.')}." for finding in findings if finding.contradicts]


def dataset(heading: str, findings: Sequence[Finding], attrs: dict[str, Any]) -> xr.Dataset:
    """The findings' variables are joined along the dimensions that they share."""
    parts: dict[str, list[xr.DataArray]] = {"passed": [xr.DataArray(not contradictions(findings))]}
    for finding in findings:
        for name, value in finding.variables.items():
            parts.setdefault(name, []).append(xr.DataArray(value))
    variables = {name: xr.concat(each, each[0].dims[0]) if each[1:] else each[0] for name, each in parts.items()}
    words = {"summary": summary(heading, findings), "contradictions": "\n".join(contradictions(findings))}
    return xr.Dataset(variables, attrs=attrs | words)


def along(dim: str, labels: Any, values: Any) -> xr.DataArray:
    return xr.DataArray(np.ravel(values), {dim: np.ravel(labels)}, dim)
