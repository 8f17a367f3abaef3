"""The nonlinear Schrödinger equation."""
