"""The worked examples in the engine's docstrings."""

import textwrap

import numpy as np

from lrix._engine import build, count_transforms, modes, nodes
from lrix._engine.fusing import schedule


def test_the_example_of_the_schedule():
    def step(c):
        f = modes(nodes(c) ** 2)
        return [f + modes(nodes(np.arange(8) * f) ** 2)]

    assert textwrap.indent(str(build(step, 1, (8,))), "    ") in schedule.__doc__


def test_the_example_of_simplifying():
    def step(c):
        p, q, u = np.arange(8), np.arange(8) ** 2, nodes(c)
        return [modes(nodes(p * c) + nodes(q * c) + u + u**2)]

    assert count_transforms(step, 1, (8,)) == (2, 0)
