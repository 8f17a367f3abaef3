"""Results as a worker returns them: for each variable, one row for each member or reference."""

import numpy as np

from lrix._ensemble.setup import Kind, Setup
from lrix._solver.integrate import INVARIANTS
from lrix._study.axes import Labels
from lrix._study.measures.norms import distances

Rows = dict[str, np.ndarray]
NAN = complex(np.nan, np.nan)
_MESSAGE_LENGTH = 500


def shortened(message: str) -> str:
    return message[:_MESSAGE_LENGTH]


def failure(count: int, message: str) -> Rows:
    return {"status": np.full(count, "failed", object), "message": np.full(count, shortened(message), object)}


def blank(kind: Kind, setup: Setup, count: int, *, with_modes: bool) -> Rows:
    """Rows with no results yet. `with_modes`: members keep their coefficients, since their reference is not ready."""
    times, reference = len(setup.problem.saved.marks), setup.reference_grid
    errors = [f"error_{norm}" for norm in setup.errors] if reference else []
    fields: dict[str, tuple[int, ...]]
    if kind == "member":
        numbers, points = ["t_valid", "cpu_time", "iterations"], setup.grids.field.points
        series = [*INVARIANTS, *(each.name for each in setup.observables), *errors, *(f"low_{e}" for e in errors)]
        fields = {"u": (times,)} if setup.keep == "all" else {"u_final": ()} if setup.keep == "final" else {}
    else:
        assert reference is not None
        numbers, points, series, fields = ["cpu_time", "kept"], reference.points, errors, {}
    fields |= {"modes": (times,)} if with_modes or kind == "reference" else {}
    fields |= {} if setup.keep == "none" else {"levels": (2 if kind == "member" else 4,)}
    rows = failure(count, "") | {name: np.full(count, np.nan) for name in numbers}
    rows |= {name: np.full((count, times), np.nan) for name in series}
    return rows | {name: np.full((count, *shape, *points), NAN) for name, shape in fields.items()}


def runs(labels: Labels, names: tuple[str, ...], *further: np.ndarray) -> list[slice]:
    """The stretches of members that agree in their labels along `names`, and in any `further` columns."""
    count = len(labels["mu"])
    changes = np.zeros(max(count - 1, 0), bool)
    for column in (*(labels[name] for name in names if name in labels), *further):
        changes |= column[1:] != column[:-1]
    edges = [0, *(np.flatnonzero(changes) + 1).tolist(), count]
    return list(map(slice, edges[:-1], edges[1:]))


def scored(setup: Setup, labels: Labels, rows: Rows, reference: np.ndarray) -> Rows:
    """Members' rows with errors in place of their `modes`. Errors at times without modes stay as they are."""
    rows = {name: values.copy() if "error_" in name else values for name, values in rows.items()}
    modes = rows.pop("modes")
    assert setup.reference_grid is not None
    for part in runs(labels, ("resolution",)):
        grid = setup.grids.member(labels["resolution"][part.start] if "resolution" in labels else None)
        for name, found in distances(
            modes[part], reference[part], setup.reference_grid, setup.errors, grid.points
        ).items():
            np.copyto(rows[name][part], found, where=~np.isnan(found))
    return rows
