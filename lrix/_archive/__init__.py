"""netCDF archives, and the parts of a run that is under way. This layer knows nothing of the solver or the cluster."""

from lrix._archive.opening import copy_without_fields, open_archive

__all__ = ["copy_without_fields", "open_archive"]
