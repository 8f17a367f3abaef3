"""Whether an automatic reference is good enough, and if not, how many steps to try next."""

import math
from dataclasses import dataclass

import numpy as np

from lrix._archive.contents import Contents
from lrix._archive.layout import Columns, Layout
from lrix._ensemble.layouts import saved_times
from lrix._solver.clock import count_steps

MARGIN = 10  # the smallest error of a member, over the estimated error of its reference
COST_LIMIT = 64  # the most steps of a reference, over those of the member with the most
LEAST_LIMIT = 4096  # steps that are always allowed
_SAFETY = 1.25
_GREATEST_JUMP = 16


@dataclass
class Errors:
    """For some references: the smallest errors [reference, time] of their members, and the L² norm of their data."""

    smallest: Columns
    size: np.ndarray

    @classmethod
    def unknown(cls, layout: Layout, count: int) -> "Errors":
        return cls({name: np.full((count, len(layout.times)), np.nan) for name in layout.errors}, np.zeros(count))

    def include(self, owners: np.ndarray, rows: Columns) -> None:
        """`owners` says which reference measures each row."""
        for name, values in self.smallest.items():
            np.fmin.at(values, owners, rows[name])
        np.fmax.at(self.size, owners, np.sqrt(rows["mass"][:, 0]))

    def include_stored(self, contents: Contents, members: np.ndarray, owners: np.ndarray) -> None:
        layout, names = contents.layout, [*self.smallest, "mass"]
        for run in layout.runs("member", np.argsort(members), len(names) * layout.row_bytes("mass")):
            self.include(owners[run], {name: contents.read_flat(name, members[run]) for name in names})


@dataclass(frozen=True)
class Verdict:
    """For each reference.

    Attributes:
        excess: The factor by which its estimated error must still fall, or NaN if it has broken down.
        short: Whether it misses its aim for another reason than rounding.
        rounded: Whether it misses its aim at times where its error is down to round-off.
        refine: Whether more steps are needed, and allowed.
    """

    excess: np.ndarray
    short: np.ndarray
    rounded: np.ndarray
    refine: np.ndarray


def most_steps(layout: Layout) -> int:
    unit = 2 * layout.terms["base"]
    steps = count_steps(layout.terms["t_end"], layout.axes["tau"].min().item())[0]
    return unit * math.ceil(max(COST_LIMIT * steps, LEAST_LIMIT) / unit)


def judge(layout: Layout, reference: Columns, errors: Errors) -> Verdict:
    """The aim must be met in every norm, at every saved time after 0."""
    steps, estimate = reference["reference_steps"], reference["reference_error_l2"][:, 1:]
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = [MARGIN * reference[f"reference_{name}"] / values for name, values in errors.smallest.items()]
    ratio = np.nan_to_num(np.fmax.reduce(ratios)[:, 1:], nan=0, posinf=1e300)
    taken = steps[:, None] * layout.times[1:] / layout.times[-1]
    noise = estimate <= np.finfo(float).eps * (100 + taken) * errors.size[:, None]
    excess = np.where(np.isfinite(estimate).all(axis=1), np.where(noise, 0, ratio).max(axis=1), np.nan)
    short = ~(excess < 1) & (errors.size > 0)
    return Verdict(excess, short, (noise & (ratio >= 1)).any(axis=1), short & (steps < most_steps(layout)))


def next_steps(layout: Layout, steps: np.ndarray, excess: np.ndarray, order: np.ndarray) -> np.ndarray:
    """As many doublings as should meet the aim, at the `order` with which each error falls."""
    doublings = np.nan_to_num(np.ceil(np.log2(_SAFETY * np.maximum(excess, 1)) / order), nan=2)
    return np.minimum(steps * np.minimum(2 ** np.minimum(doublings, 60), _GREATEST_JUMP), most_steps(layout)).astype(
        np.int64
    )


def judge_stored(contents: Contents) -> tuple[np.ndarray, Verdict]:
    """The flat positions of the stored references, and how they stand against the stored members."""
    layout, done = contents.layout, contents.done("member")
    data, verdicts = np.flatnonzero(contents.done("reference")), []
    names = ["reference_steps", *(f"reference_{name}" for name in layout.errors)]
    for run in layout.runs("reference", data, len(names) * layout.row_bytes("mass")) or [data]:
        members, errors = layout.members_of(run), Errors.unknown(layout, len(run))
        errors.include_stored(contents, members[done[members]], np.nonzero(done[members])[0])
        verdicts.append(judge(layout, {name: contents.read_flat(name, run) for name in names}, errors))
    return data, Verdict(*map(np.concatenate, zip(*(vars(verdict).values() for verdict in verdicts), strict=True)))


def outcome(contents: Contents) -> dict[str, object]:
    """The attributes that say how far the references went: the smallest step, and a note if any stopped short."""
    layout = contents.layout
    data, verdict = judge_stored(contents)
    if not len(data):
        return {}
    steps = contents.read_flat("reference_steps", data)
    attrs: dict[str, object] = {"reference_tau": float(saved_times(layout).at([1], int(steps.max()))[0])}
    limited, broken = verdict.short & ~verdict.refine, np.isnan(verdict.excess)
    worst = np.max(verdict.excess[limited & ~broken], initial=0) / MARGIN
    limit = f"the cost limit of {most_steps(layout):,} steps"
    causes = {
        f"reached {limit} with up to {worst:.2g} times that error": limited & ~broken,
        f"still broke down at {limit}": limited & broken,
        "reached round-off": verdict.rounded & ~verdict.short,
        "are yet to be refined, which running the study again does": verdict.refine,
    }
    if found := [f"{mask.sum():,} {cause}" for cause, mask in causes.items() if mask.any()]:
        attrs["reference_note"] = (
            "The automatic reference aims for an error under a tenth of the smallest that it measures, "
            f"but of {len(data):,} references, {' and '.join(found)}."
        )
    return attrs
