"""What a worker does: one job → its rows. A job carries all that it needs, so this layer knows no files and no dask."""
