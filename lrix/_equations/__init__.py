"""Equations u_t = Lu + N(u, x, t): their terms, invariants and potentials. They know nothing of time stepping.

    definition → evaluation → trials

`built_in` holds lrix's own, which `registry` names, and `potential` and `states` read V and data. `rough` makes
random ones. Formulas use `operators` and `phi`. `declared` reads what a Dataset says of its equation, and needs none of
the rest.
"""
