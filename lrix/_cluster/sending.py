"""What travels to the workers, and what they must have to read it."""

from typing import Any

import cloudpickle
from distributed import Client

from lrix._base.errors import LrixError
from lrix._base.version import __version__
from lrix._cluster.connection import connected


def require_same_version(client: Client) -> None:
    def installed() -> str:  # local, so that it travels by value to a worker that has no lrix
        try:
            import lrix
        except ImportError:
            return "no lrix"
        return f"lrix {getattr(lrix, '__version__', 'of no version')}"

    with connected(client):
        versions = client.run(installed, on_error="ignore")
    for address, found in versions.items():
        if found != f"lrix {__version__}":
            raise LrixError(mismatch(address, found, __version__))


def mismatch(address: str, found: str, wanted: str) -> str:
    return f"The worker {address} has {found}, and the client lrix {wanted}. Install the same version on every worker."


def pack(payload: Any) -> bytes:
    """Pickle it. The user's functions in it are frozen, and so travel by value: workers lack their files."""
    return cloudpickle.dumps(payload)
