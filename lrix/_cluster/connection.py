"""A scheduler can be lost during any call of the client, and dask then raises whatever that call has met."""

from collections.abc import Iterator
from contextlib import contextmanager

from distributed import Client

from lrix._base.errors import LrixError

_LOST = "The connection to the dask scheduler is lost."


@contextmanager
def connected(client: Client) -> Iterator[None]:
    """Stands around calls of the client, to name that one cause."""
    if client.status != "running":
        raise LrixError(_LOST)
    try:
        yield
    except Exception as error:
        if isinstance(error, OSError) or client.status != "running":
            raise LrixError(_LOST) from error
        raise


def count_threads(client: Client) -> int:
    with connected(client):
        return sum(client.nthreads().values())
