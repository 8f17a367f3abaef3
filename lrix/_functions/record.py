"""What is stored of a function, so that one name never comes to mean two computations.

A function is known by what it does: its results for fixed arguments, the probes. Its source and the numbers that it
reads are kept too, to say what has changed, and to decide where no probe has a result.
"""

import ast
import dis
import inspect
import textwrap
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

from lrix._functions.function import UserFunction
from lrix._functions.hidden import on_trial

Record = dict[str, Any]  # JSON data
Arguments = dict[str, Any]
ADVICE = "give the new version a new name"
MOST_PROBES = 24  # that one record adds. It keeps up to four times as many from the stored one
_ROUND_OFF = 1e-9  # relative: other machines differ by about 1e-15, times the phases τ|k|² in a step


def record(
    function: Any, probe: Callable[[Arguments], list[float]], own: Iterable[Arguments], stored: Record | None
) -> Record:
    """The probes of the `stored` record made again, and the `own` ones.

    `probe` gives numbers for its arguments. The first is the size against which all are compared.
    """
    found = _written(function.function if isinstance(function, UserFunction) else function) if function else {}
    wanted = [known["with"] for known in (stored or {}).get("probes", ())]
    wanted += [given for given in own if given not in wanted][: MOST_PROBES if len(wanted) < 4 * MOST_PROBES else 0]
    probes = []
    with on_trial():
        for given in wanted:
            try:
                gives = probe(given)
            except Exception:  # the members that meet it will say so
                gives = []
            probes.append({"with": given, "gives": gives if np.isfinite(gives).all() else []})
    return found | {"probes": probes}


def unverified(stored: Record) -> bool:
    """Whether no probe vouches for a function, so that only a stored result can show it to be unchanged."""
    return "constants" in stored and not any(probe["gives"] for probe in stored.get("probes", ()))


def change(stored: Record, new: Record) -> str | None:
    """How a function has changed, in words."""
    words = changed_number(stored.get("constants", {}), new.get("constants", {}))
    if "source" in stored and "source" in new and _code(stored["source"]) != _code(new["source"]):
        words = f"its code has changed ({ADVICE})"
    if unverified(stored):
        return words
    for probe in stored.get("probes", ()):
        again = next((other["gives"] for other in new.get("probes", ()) if other["with"] == probe["with"]), None)
        if probe["gives"] and not (again and _agree(probe["gives"], again)):
            return words or f"it has changed: it gives other values than before ({ADVICE})"
    return None


def changed_number(before: dict[str, Any], after: dict[str, Any]) -> str | None:
    changed = [key for key in before if before[key] != after.get(key, before[key])]
    return f"{changed[0]} is {after[changed[0]]}, but was {before[changed[0]]}" if changed else None


def _agree(before: list[float], after: list[float]) -> bool:
    return len(before) == len(after) and np.allclose(before, after, rtol=0, atol=_ROUND_OFF * abs(before[0]) + 1e-13)


def _written(function: Any) -> Record:
    """Its source, and the numbers that it reads from outside."""
    outside: dict[str, Any] = {}
    if isinstance(function, partial):
        outside, function = dict(function.keywords), function.func
    function = inspect.unwrap(function)
    if inspect.isfunction(function):
        scope = inspect.getclosurevars(function)
        defaults = {key: value.default for key, value in inspect.signature(function).parameters.items()}
        written = {op.argval for op in dis.get_instructions(function) if op.opname in ("STORE_GLOBAL", "STORE_DEREF")}
        read = {**scope.globals, **scope.nonlocals}
        outside = {key: read[key] for key in read.keys() - written} | defaults | outside
    kinds = int | float | complex | np.number
    numbers = {key: str(value) for key, value in sorted(outside.items()) if isinstance(value, kinds)}
    try:
        return {"source": textwrap.dedent(inspect.getsource(function)), "constants": numbers}
    except (OSError, TypeError):  # typed at a prompt, or not a plain function
        return {"constants": numbers}


def _code(source: str) -> str:
    """A function's body without comments, docstring or layout. The text is parsed, never run."""
    try:
        function = ast.parse(source).body[0]
    except SyntaxError:
        return source
    if not isinstance(function, ast.FunctionDef):
        return ast.dump(function)
    return "".join(map(ast.dump, function.body[ast.get_docstring(function) is not None :]))
