"""The schema that holds both an archive's results and a study's, and what becomes of the stored ones."""

import tomllib
from dataclasses import replace
from typing import Any

import tomli_w

from lrix._archive.older.formats import unlisted_schemes
from lrix._archive.schema import Lineage, Schema
from lrix._planning import differences
from lrix._planning.labels import known_saves
from lrix._planning.predecessor import Relation
from lrix._study.axes import with_labels
from lrix._study.design import Design
from lrix._study.recording.definitions import REFERENCE


def relation_of(own: Schema, stored: Schema) -> Relation | None:
    """What becomes of the stored results. None if they stay as they are."""
    same = {key: own.settings[key] == stored.settings[key] for key in ("t_end", "points", "observables", "errors")}
    same["observables"] &= set(own.settings["series"]) <= set(stored.settings["series"])
    if differences.same_reference(own, stored) and same["observables"] and same["errors"]:
        if not same["t_end"]:
            return "continued"
        return None if same["points"] else "copied"
    return "measured" if stored.settings["keep"] == "all" and same["t_end"] and same["observables"] else "repeated"


def joined_schema(design: Design, own: Schema, stored: Schema, relation: Relation | None) -> Schema:
    settings = own.written | {"arrays": stored.settings["arrays"]}
    if "norm" not in own.axes:
        settings |= {"norm": stored.settings["norm"], "implied": stored.settings["implied"]}
    if relation not in ("measured", "repeated"):
        settings["low_errors"] = stored.settings["low_errors"]
    redefined = {REFERENCE, *(scheme.name for scheme in design.keys.scheme)}
    entries = {key: entry for key, entry in stored.definitions.items() if key not in redefined}
    entries |= own.definitions
    saves = stored.lineage.saves
    if len(own.times) != len(stored.times):
        saves = sorted({design.keys.saves, *known_saves(stored)})
    schema = replace(own, written=settings, definitions=entries, datum=stored.datum)
    schema = replace(schema, attrs=_attrs(schema, stored, saves))

    absorbed, replaced = stored.lineage.absorbed, stored.lineage.replaced
    if relation:
        absorbed, replaced = {}, [*replaced, *absorbed, stored.fingerprint]
    elif schema.fingerprint != stored.fingerprint:
        gained = {dim: stored.settings["implied"][dim] for dim in own.axes if dim not in stored.axes}
        absorbed = {key: labels | gained for key, labels in absorbed.items()} | {stored.fingerprint: gained}
    return replace(schema, lineage=Lineage(absorbed, replaced, saves))


def _attrs(schema: Schema, stored: Schema, saves: list[int]) -> dict[str, Any]:
    keys = with_labels(tomllib.loads(schema.attrs["study"]), schema.axes, schema.definitions)
    keys |= {"saves": len(schema.times) - 1} if saves else {}
    for entry in schema.definitions.values():
        keys |= {key: entry[key] for key in ("tol", "max_iter") if key in entry}
    attrs = {key: value for key, value in stored.attrs.items() if key != "norm" and not key.startswith("reference_")}
    attrs |= schema.attrs | {"study": tomli_w.dumps(keys)}
    unlisted = unlisted_schemes(stored.settings, stored.definitions)
    for key in ("user_schemes", "python_schemes", "dealiased_schemes"):
        listed = [*unlisted.get(key, []), *stored.attrs.get(key, "").split(","), *schema.attrs.get(key, "").split(",")]
        if names := [name for name in schema.axes["scheme"].tolist() if name in listed]:
            attrs[key] = ",".join(names)
    return attrs
