"""Equations u_t = Lu + N(u, x, t): their terms, invariants and potentials. They know nothing of time stepping."""
