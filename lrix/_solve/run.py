"""`Run`: one call of `solve`, and the attributes that record its settings."""

import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from lrix._base.version import __version__
from lrix._equations.definition.equation import is_built_in
from lrix._equations.evaluation.attributes import model_attrs, text_of
from lrix._equations.trials.probe import probe
from lrix._grid import grid_attrs
from lrix._schemes import Scheme, spelling, users_code
from lrix._schemes.definition import takes_nodes
from lrix._solver.problem import Members, Problem
from lrix._solver.state import State


@dataclass(frozen=True, eq=False)
class Run:
    """One call of `solve`, checked.

    Attributes:
        tau: Negative if time runs backward.
        origin: The attributes that say how its datum was made.
        state: What it goes on from, if that is more than the datum.
        inherited: Attributes that it has from the run before.
    """

    scheme: Scheme
    problem: Problem
    steps: int
    tau: float
    members: Members
    scheme_parameters: dict[str, Any]
    equation_parameters: dict[str, Any]
    origin: dict[str, Any]
    state: State | None = None
    inherited: dict[str, Any] = field(default_factory=dict)

    @property
    def keeps_state(self) -> bool:
        """Whether its result holds the whole state, and so goes on bit for bit. Those of `lrix.scheme` do."""
        return bool(users_code(self.scheme)) and not takes_nodes(self.scheme)

    @cached_property
    def attrs(self) -> dict[str, Any]:
        """All that it takes to go on with the same settings."""
        scheme, problem, model, seeds = self.scheme, self.problem, self.problem.model, self.members.seeds
        table, mu = spelling(scheme), model.arguments.get("mu", model.values().get("mu"))
        found = {
            "scheme": scheme.name,
            "scheme_table": None if isinstance(table, str) else json.dumps(table),
            "scheme_by": "user" if users_code(scheme) else None,
            "parameters": _json(self.scheme_parameters),
            "mu": text_of(mu),
            "tau": abs(self.tau),
            "steps": self.steps,
            **model_attrs(problem.quantities),
            "t_end": problem.saved.t_end,
            **grid_attrs(model.grid),
            "lrix_version": __version__,
            "equation_parameters": _json(self.equation_parameters),
            "equation_probe": None if is_built_in(model.equation) else probe(model.equation, model.grid),
            "t_start": problem.saved.t_start or None,
            "potential": text_of(model.arguments.get("potential")),
            "potential_varies": 1 if "potential" in model.unsteady else None,
            "scheme_seed": seeds[0] if scheme.random and seeds is not None else None,
            **({"tol": problem.tol, "max_iter": problem.max_iter} if scheme.implicit else {}),
        }
        return {key: value for key, value in found.items() if value is not None} | self.inherited


def _json(parameters: dict[str, Any]) -> str | None:
    def plain(value: Any) -> Any:
        return value.item() if isinstance(value, np.integer | np.floating) else {"unsaved": repr(value)}

    return json.dumps(parameters, default=plain) if parameters else None
