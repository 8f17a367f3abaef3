"""e^{i·angle} as vector code. The C library's sine and cosine do not vectorise, so they serve only for huge angles."""

import math
from collections.abc import Callable
from functools import reduce

from lrix._engine.writing.vectors import Code, Pack, Vector

_SMALL, _SMALL_TERMS = 0.2, 6  # up to this angle, so many terms of each series are exact to rounding
_LARGE, _LARGE_TERMS = 2.0**20, 12  # the same, once multiples of π are taken off
_PI = (3.1415926534682512, 1.2154201012607932e-10, 4.044532497591901e-21)  # in parts, whose multiples are exact
_ROUNDER = 1.5 * 2.0**52


def _series(code: Code, angles: list[Vector], terms: int) -> list[Vector]:
    """Each angle's cosine and sine. They advance side by side, so that no product waits for the one before."""
    squares = [x * x for x in angles for _ in range(2)]
    totals: list[Vector] = []
    for n in reversed(range(terms)):
        pair = [code.constant((-1) ** n / math.factorial(2 * n + odd)) for odd in (0, 1)] * len(angles)
        totals = [total * x + a for total, x, a in zip(totals, squares, pair, strict=True)] if totals else pair
    return [total * angles[i // 2] if i % 2 else total for i, total in enumerate(totals)]


def _if_within(
    code: Code,
    angles: list[Vector],
    limit: float,
    then: Callable[[], list[Vector]],
    otherwise: Callable[[], list[Vector]],
) -> list[Vector]:
    lanes = f"<{code.width} x i1>"
    tests = [(x * x).compare("ole", code.constant(limit**2)) for x in angles]
    bits = code.value(
        f"bitcast {lanes} {reduce(lambda a, b: code.value(f'and {lanes} {a}, {b}'), tests)} to i{code.width}"
    )
    yes, no, done = code.name(), code.name(), code.name()
    code.do(f"br i1 {code.value(f'icmp eq i{code.width} {bits}, -1')}, label %{yes}, label %{no}, !prof !0")
    results = []
    for block, branch in ((yes, then), (no, otherwise)):
        code.enter(block)
        results.append([f"[{x}, %{code.block}]" for x in branch()])
        code.do(f"br label %{done}")
    code.enter(done)
    return [code.vector(f"phi {code.type} {a}, {b}") for a, b in zip(*results, strict=True)]


def any_angle(width: int) -> Code:
    """The function `turn`, which replaces the real parts of a pack by e^{i·them}."""
    code = Code("turn", width)
    angle = code.load("%row")

    def reduced() -> list[Vector]:
        n = (angle * (1 / math.pi) + _ROUNDER) - _ROUNDER
        odd = n - ((n * 0.5 + _ROUNDER) - _ROUNDER) * 2.0
        rest = reduce(lambda x, part: x - n * part, _PI, angle)
        return [x * (odd * odd * -2.0 + 1.0) for x in _series(code, [rest], _LARGE_TERMS)]

    code.store_pack(
        Pack(*_if_within(code, [angle], _LARGE, reduced, lambda: [angle.call("cos"), angle.call("sin")])), "%row"
    )
    return code


def turn(code: Code, angles: list[Vector]) -> list[Pack]:
    def one_by_one() -> list[Vector]:
        places = [code.scratch() for _ in angles]
        for angle, place in zip(angles, places, strict=True):
            code.store(angle, place)
        for place in places:
            code.do(f"call void @turn(ptr {place})")
        return [code.load(place, offset) for place in places for offset in (0, code.width)]

    parts = _if_within(code, angles, _SMALL, lambda: _series(code, angles, _SMALL_TERMS), one_by_one)
    return list(map(Pack, parts[::2], parts[1::2]))
