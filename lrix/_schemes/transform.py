"""The FFT, in place on a stack of scratch fields [slot, member, k]. The only module that knows rocket-fft."""

import numpy as np
from rocket_fft import c2c

from lrix._schemes.jit import helper
from lrix._schemes.kernel import Workspace
from lrix._schemes.views import as_strided

# Small fields go in one call, which shares its overhead and fills the vector lanes. From this many points each goes
# alone, so that it stays in cache from one axis to the next.
_ALONE = 2**15


@helper
def _transform(fields: np.ndarray, s: Workspace, forward: bool, factor: float) -> None:
    (slots, members, _), (nx, ny, nz) = fields.shape, s.shape
    stack = as_strided(fields, (slots * members, nx, ny, nz), (fields.strides[1], *s.strides))
    group = 1 if nx * ny * nz >= _ALONE else len(stack)
    for start in range(0, len(stack), group):
        part = stack[start : start + group]
        c2c(part, part, s.axes, forward, factor, s.threads)


@helper
def to_nodes(fields: np.ndarray, s: Workspace) -> None:
    _transform(fields, s, np.bool_(False), 1.0)


@helper
def to_modes(fields: np.ndarray, s: Workspace) -> None:
    _transform(fields, s, np.bool_(True), 1.0 / (s.shape[0] * s.shape[1] * s.shape[2]))
