"""The equation of a study, with the values that its members give to its parameters."""
