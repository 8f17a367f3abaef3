"""Until its last caller has moved to `OMEGAS`."""

from lrix.initial._ground_state import OMEGAS as NAMED

__all__ = ["NAMED"]
