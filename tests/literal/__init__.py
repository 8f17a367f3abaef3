"""Every scheme as its formula reads, in plain NumPy. It shares no code with lrix, and is the oracle for its tests."""

from literal.common import apply, wavenumbers
from literal.nls import run
from literal.quadratic import run_kdv, run_quadratic_nls

__all__ = ["apply", "run", "run_kdv", "run_quadratic_nls", "wavenumbers"]
