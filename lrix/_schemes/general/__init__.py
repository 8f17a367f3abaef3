"""Schemes for any equation."""
