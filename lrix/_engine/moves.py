"""The two operations besides transforms in which different points meet: rolls, and keeping a real field real."""

import numpy as np

from lrix._engine.algebra.graph import MODES
from lrix._engine.algebra.symmetry import mirrored
from lrix._engine.layout import Layout
from lrix._engine.native import Library, once
from lrix._engine.writing.vectors import Code, module


def _function(name: str, width: int) -> Code:
    """A loop over pairs of points. Its row has the table of addresses, the pairs, and the numbers of two buffers."""
    code = Code(name, 1)
    table, pairs = code.argument("data", "ptr"), code.argument("numbers", "ptr")
    buffers = [code.value(f"load ptr, ptr {code.at(table, code.argument(which))}") for which in ("stride", "lines")]
    with code.loop([], []) as index:
        pair = code.at(pairs, code.whole("mul", index, 2))
        a, b = (code.at(buffers[i], code.value(f"load i64, ptr {code.at(pair, i)}")) for i in (0, 1))
        if name == "roll":
            for part in (0, width):
                code.store(code.load(a, part), b, part)
        else:
            re, im = (code.load(a) + code.load(b)) * 0.5, (code.load(a, width) - code.load(b, width)) * 0.5
            for value, place, part in ((re, b, 0), (-im, b, width), (re, a, 0), (im, a, width)):
                code.store(value, place, part)
    return code


@once
def library(width: int) -> Library:
    """`roll` copies each pair's first point to its second. `mirror` makes the two each other's conjugates."""
    return Library(module([_function("roll", width), _function("mirror", width)]))


def _offsets(layout: Layout, space: int) -> np.ndarray:
    """For each point, how many doubles into a field its real part lies."""
    position = layout.order(space).astype(np.int64).reshape(layout.shape)
    return 2 * position - position % layout.style.width


def _pairs(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.stack([first.ravel(), second.ravel()], axis=1)[np.argsort(first, axis=None)]


def rolled_pairs(layout: Layout, space: int, shift: tuple[int, ...]) -> np.ndarray:
    offsets = _offsets(layout, space)
    return _pairs(np.roll(offsets, shift, range(offsets.ndim)), offsets)


def mirrored_pairs(layout: Layout) -> np.ndarray:
    offsets = _offsets(layout, MODES)
    image = mirrored(offsets, layout.shape)
    chosen = (offsets >= 0) & (offsets <= image)  # neither is dropped
    return _pairs(offsets[chosen], image[chosen])
