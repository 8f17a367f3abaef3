"""The vector FFT against NumPy's. LLVM splits vectors that are wider than the host's, so every width runs anywhere."""

import threading
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import numpy as np
import pytest
from compiled import noise, one_step

from lrix._engine import Form, machine
from lrix._engine.fields import layout_for

POWERS = [(2, 2), (2, 64), (64, 2), (8, 256), (256, 16), (128, 128), (2, 2, 2), (4, 128, 8), (64, 16, 2), (64, 64, 64)]
LINES = [(n,) for n in (6, 48, 80, 100, 384, 640, 768, 1000, 1280, 1536, 12000)]
MIXED = [(48, 12), (96, 64), (15, 64), (192, 192), (6, 10, 20), (9, 2, 25), (48, 48, 48)]
OTHERS = [(3,), (98,), (14, 64), (7, 4, 9)]


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("width", [2, 4, 8])
@pytest.mark.parametrize("shape", [(2**n,) for n in (*range(1, 18), 20)] + POWERS + LINES + MIXED + OTHERS, ids=str)
def test_both_directions_and_a_sum_equal_numpy(shape, width, real):
    def there_and_back(c):
        """The product with an array at the nodes fixes their order, and keeps the transforms from cancelling."""
        return np.fft.fftn(weight * np.fft.ifftn(c)) + np.mean(abs(c) ** 2 + 1)

    c, weight = noise(shape), noise(shape, 1)
    if real:
        c, weight = np.fft.fftn(c.real, norm="ortho"), weight.real
    expected = there_and_back(c)
    for threads in (1, 2, 3) if c.size <= 2**16 else (1,):
        found = one_step(there_and_back, c, width, threads, Form((real,)))
        assert abs(found - expected).max() < (3e-15 + 1e-20 * c.size) * abs(expected).max()


@pytest.mark.parametrize("width", [2, 4, 8])
@pytest.mark.parametrize("shape", [(1024,), (768,), (1000,), (64, 4, 8), (48, 12), (48, 48, 48)], ids=str)
def test_the_vector_transform_uses_the_width_asked_for(shape, width):
    style = layout_for(shape, width).style
    assert style.width == width and style.radix > 1


def test_threads_that_need_the_same_new_code_at_once_share_it():
    c, gate = noise((64,)), threading.Barrier(4)

    def run(_):
        gate.wait()
        return one_step(lambda c: np.fft.fft(np.fft.ifft(c) ** 11), c)

    with mock.patch.object(machine, "Library", wraps=machine.Library) as built, ThreadPoolExecutor(4) as pool:
        results = list(pool.map(run, range(4)))
    assert built.call_count == 1
    np.testing.assert_allclose(results, [np.fft.fft(np.fft.ifft(c) ** 11)] * 4, rtol=0, atol=1e-16)
