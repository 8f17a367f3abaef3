"""Schemes for the nonlinear Schrödinger equation."""
