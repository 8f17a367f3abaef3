"""Whether an automatic reference is good enough, and if not, how many steps to try next."""

import math
from dataclasses import dataclass

import numpy as np

from lrix._archive.contents import Contents
from lrix._archive.schema import Schema
from lrix._base.variables import Columns
from lrix._planning.schemas import saved_times
from lrix._schemes import Scheme
from lrix._solver.clock import count_steps

MARGIN = 10  # the smallest error of a member, over the estimated error of its reference
COST_LIMIT = 64  # the most steps of a reference, over those of the member with the most
LEAST_LIMIT = 4096  # steps that are always allowed
_SAFETY = 1.25
_GREATEST_JUMP = 16
_LEAST_ORDER = 0.5


@dataclass
class Errors:
    """For some references: the smallest errors and sizes [reference, time] of their members."""

    schema: Schema
    smallest: Columns

    @classmethod
    def unknown(cls, schema: Schema, count: int) -> "Errors":
        return cls(schema, {name: schema.variables[name].blank(count) for name in _of_members(schema)})

    def include(self, owners: np.ndarray, rows: Columns) -> None:
        """`owners` says which reference measures each row."""
        for name, values in self.smallest.items():
            np.fmin.at(values, owners, rows[name])

    def include_stored(self, contents: Contents, members: np.ndarray, owners: np.ndarray) -> None:
        for run in self.schema.runs(np.argsort(members), list(self.smallest)):
            self.include(owners[run], {name: contents.read_flat(name, members[run]) for name in self.smallest})


def _of_members(schema: Schema) -> list[str]:
    """The members' variables against which a reference is judged."""
    return [*schema.errors, str(schema.declared.size_variable)]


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


def most_steps(schema: Schema) -> int:
    unit = 2 * schema.measured.settings["base"]
    steps = count_steps(schema.measured.settings["t_end"], schema.axes["tau"].min().item())[0]
    return unit * math.ceil(max(COST_LIMIT * steps, LEAST_LIMIT) / unit)


def judge(schema: Schema, reference: Columns, errors: Errors) -> Verdict:
    """The aim must be met in every norm, at every saved time after 0 at which errors are measured."""
    times = schema.measured.times
    later, steps = np.s_[:, 1 : len(times)], reference["reference_steps"]
    estimate = reference["reference_error_l2"][later]
    size = np.sqrt(np.asarray(schema.declared.squared_size(errors.smallest.__getitem__)))
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = [MARGIN * reference[f"reference_{name}"] / errors.smallest[name] for name in schema.errors]
    ratio = np.nan_to_num(np.fmax.reduce(ratios)[later], nan=0, posinf=1e300)
    noise = estimate <= np.finfo(float).eps * (100 + steps[:, None] * times[1:] / times[-1]) * size[later]
    excess = np.where(np.isfinite(estimate).all(axis=1), np.where(noise, 0, ratio).max(axis=1), np.nan)
    short = ~(excess < 1) & (size > 0).any(axis=1)
    return Verdict(excess, short, (noise & (ratio >= 1)).any(axis=1), short & (steps < most_steps(schema)))


def of_references(schema: Schema) -> list[str]:
    """The variables by which a reference is judged."""
    return ["reference_steps", *(f"reference_{name}" for name in schema.errors)]


def order(schema: Schema, before: Columns, after: Columns) -> np.ndarray:
    """That with which the estimated errors of some references have fallen, from one trial to the next."""
    (steps, *errors), last = of_references(schema), len(schema.measured.times) - 1
    with np.errstate(divide="ignore", invalid="ignore"):
        gain = np.min([before[name][:, last] / after[name][:, last] for name in errors], axis=0)
        return np.log(gain) / np.log(after[steps] / before[steps])


def next_steps(schema: Schema, reference: Columns, errors: Errors, scheme: Scheme) -> np.ndarray:
    """As many doublings as should meet the aim, at the order with which each error falls. 0 for a final one."""
    verdict, most = judge(schema, reference, errors), scheme.order or 2
    order = np.clip(np.nan_to_num(reference["reference_order"], nan=most), _LEAST_ORDER, most)
    doublings = np.nan_to_num(np.ceil(np.log2(_SAFETY * np.maximum(verdict.excess, 1)) / order), nan=2)
    steps = np.nan_to_num(reference["reference_steps"]) * np.minimum(2 ** np.minimum(doublings, 60), _GREATEST_JUMP)
    return np.where(verdict.refine, np.minimum(steps, most_steps(schema)), 0).astype(np.int64)


def judge_stored(contents: Contents) -> tuple[np.ndarray, Verdict]:
    """The flat positions of the stored references, and how they stand against the stored members."""
    schema, done = contents.schema, contents.done("member")
    data, names, verdicts = np.flatnonzero(contents.done("reference")), of_references(schema), []
    for run in schema.runs(data, names) or [data]:
        members, errors = schema.members_of(run), Errors.unknown(schema, len(run))
        errors.include_stored(contents, members[done[members]], np.nonzero(done[members])[0])
        verdicts.append(judge(schema, {name: contents.read_flat(name, run) for name in names}, errors))
    return data, Verdict(*map(np.concatenate, zip(*(vars(verdict).values() for verdict in verdicts), strict=True)))


def outcome(contents: Contents) -> dict[str, object]:
    """The attributes that say how far the references went: the smallest step, and a note if any stopped short."""
    schema = contents.schema
    data, verdict = judge_stored(contents)
    if not len(data):
        return {}
    steps = contents.read_flat("reference_steps", data)
    attrs: dict[str, object] = {"reference_tau": float(saved_times(schema.measured).at([1], int(steps.max()))[0])}
    limited, broken = verdict.short & ~verdict.refine, np.isnan(verdict.excess)
    worst = np.max(verdict.excess[limited & ~broken], initial=0) / MARGIN
    limit = f"the cost limit of {most_steps(schema):,} steps"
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
