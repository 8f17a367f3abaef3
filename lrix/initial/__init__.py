"""Initial data. Each function returns a complex DataArray over x (y, z)."""

from lrix.initial._exact import plane_wave, soliton
from lrix.initial._rough import rough

__all__ = ["plane_wave", "rough", "soliton"]
