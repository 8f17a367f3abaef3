"""Studies, and their mapping over a dask cluster."""
