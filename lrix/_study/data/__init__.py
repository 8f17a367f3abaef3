"""The initial data of a study's members."""
