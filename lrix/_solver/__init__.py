"""Time stepping, for one datum or a batch. It knows nothing of dask or files."""
