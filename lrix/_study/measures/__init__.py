"""What is measured of a member besides its invariants."""
