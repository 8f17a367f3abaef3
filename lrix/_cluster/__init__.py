"""Calls in, results out, on any dask cluster. This layer knows no study, scheme or archive."""
