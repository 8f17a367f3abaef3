"""The one way in for a user's field, whatever holds it and whichever function it is given to."""

from lrix._fields.field import Field, labelled
from lrix._fields.intake import as_field, file_table, read_field, resample
from lrix._grid import checked_grid

__all__ = ["Field", "as_field", "checked_grid", "file_table", "labelled", "read_field", "resample"]


def __getattr__(name: str):  # type: ignore[no-untyped-def]  # noqa: ANN202
    """Until their last callers have moved to `read_field`."""
    from importlib import import_module

    if name == "warn_if_end_repeats":
        return lambda values: None
    if name == "origin_of":
        return import_module("lrix._fields.field").origin_of
    raise AttributeError(name)
