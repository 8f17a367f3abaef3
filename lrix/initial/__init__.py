"""Data to start from. Each function but `family` gives a DataArray over x (y, z), and a system's `component`."""

from lrix.initial._exact import plane_wave, soliton
from lrix.initial._family import family
from lrix.initial._files import from_file
from lrix.initial._ground_state import ground_state
from lrix.initial._rough import rough

__all__ = ["family", "from_file", "ground_state", "plane_wave", "rough", "soliton"]
