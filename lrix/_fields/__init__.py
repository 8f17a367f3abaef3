"""The one way in for a user's field, whatever holds it and whichever function it is given to."""

from lrix._fields.components import resample
from lrix._fields.field import Field, labelled
from lrix._fields.intake import as_field, file_table, read_field

__all__ = ["Field", "as_field", "file_table", "labelled", "read_field", "resample"]
