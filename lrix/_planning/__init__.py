"""From a study and what an archive holds to the work that is left. This layer writes nothing, and knows no dask."""
