"""Schemes whose results were stored without probes must give one of them again, here in this process."""

from dataclasses import replace
from functools import partial

import numpy as np

from lrix._archive.older.recheck import gives_the_stored
from lrix._archive.schema import translate
from lrix._archive.variables import Kind
from lrix._base.variables import Columns
from lrix._members.compute import run_job
from lrix._planning import differences
from lrix._planning.extension import Target
from lrix._planning.pieces import member_pieces, reference_pieces, steps_of
from lrix._planning.schemas import saved_times
from lrix._run.work import job_of, setup_for


def changed_schemes(target: Target) -> list[str]:
    """What to say of each that does not."""
    return [
        complaint
        for kind, name, complaint in differences.unprobed(target.design, target.stored.schema)
        if not gives_the_stored(target.stored, kind, name, partial(_compute_again, target, kind))
    ]


def _compute_again(target: Target, kind: Kind, flat: np.ndarray, times: int) -> Columns:
    design, stored, own = target.design, target.stored, target.contents.schema
    schema = own.with_times(own.times[:times], saved_times(own).marks[times - 1])
    there, setup = translate(stored.schema, kind, flat, schema), setup_for(design, schema)
    if kind == "reference":
        return run_job(setup, job_of(schema, *reference_pieces(design, schema, there, steps_of(stored, flat)))).rows
    job = job_of(schema, *member_pieces(design, schema, there))
    if design.keys.reference and "reference" in stored.schema.kinds:
        modes = stored.read_flat("reference_modes", stored.schema.references_of(flat))[:, :times]
        job = replace(job, reference=modes if modes.shape[1:] == schema.variables["reference_modes"].shape else None)
    return run_job(setup, job).rows
