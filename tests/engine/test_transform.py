"""The vector FFT against NumPy's. LLVM splits vectors that are wider than the host's, so every width runs anywhere."""

import threading
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import numpy as np
import pytest
from compiled import noise, one_step

from lrix._engine import machine

MIXED = [(2, 2), (2, 64), (64, 2), (8, 256), (256, 16), (128, 128), (2, 2, 2), (4, 128, 8), (64, 16, 2), (64, 64, 64)]
OTHERS = [(3,), (100,), (6, 64), (7, 4, 9)]


@pytest.mark.parametrize("width", [2, 4, 8])
@pytest.mark.parametrize("shape", [(2**n,) for n in range(1, 21)] + MIXED + OTHERS, ids=str)
def test_both_directions_equal_numpy(shape, width):
    def there_and_back(c):
        """The product with an array at the nodes fixes their order, and keeps the transforms from cancelling."""
        return np.fft.fftn(weight * np.fft.ifftn(c))

    c, weight = noise(shape), noise(shape, 1)
    expected = there_and_back(c)
    for threads in (1, 2, 3) if c.size <= 2**16 else (1,):
        assert abs(one_step(there_and_back, c, width, threads) - expected).max() < 3e-15 * abs(expected).max()


@pytest.mark.parametrize("width", [2, 4, 8])
def test_powers_of_two_use_the_width_asked_for(width):
    assert [machine.layout_for(shape, width).style for shape in [(1024,), (64, 4, 8)]] == [(width, 4)] * 2


def test_threads_that_need_the_same_new_code_at_once_share_it():
    c, gate = noise((64,)), threading.Barrier(4)

    def run(_):
        gate.wait()
        return one_step(lambda c: np.fft.fft(np.fft.ifft(c) ** 11), c)

    with mock.patch.object(machine, "Library", wraps=machine.Library) as built, ThreadPoolExecutor(4) as pool:
        results = list(pool.map(run, range(4)))
    assert built.call_count == 1
    np.testing.assert_allclose(results, [np.fft.fft(np.fft.ifft(c) ** 11)] * 4, rtol=0, atol=1e-16)
