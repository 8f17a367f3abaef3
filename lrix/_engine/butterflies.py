"""The pieces of the vector FFT, as code. `layout` plans how they follow each other.

A field is a row of packs, each W real parts and then W imaginary parts. The forward transform decimates in frequency
and the backward one in time, so neither reorders anything. All passes but the last work on whole packs, whose lanes
never meet. The last transposes W packs to finish across the lanes.
"""

import cmath

from lrix._engine.vectors import Code, Pack, Vector, module

RADICES = (2, 4, 8)


def _dft(code: Code, x: list[Pack]) -> list[Pack]:
    """Σⱼ xⱼ e^{−2πijk/n}, for n a power of two."""
    n = len(x)
    if n == 1:
        return x
    low, high = [], []
    for k, (a, b) in enumerate(zip(_dft(code, x[::2]), _dft(code, x[1::2]), strict=True)):
        re, im = b.parts(code)
        if k and 4 * k == n:
            b = Pack(im, -re)
        elif k:  # an odd multiple of π/4, whose one factor fuses with the sums below
            w = cmath.exp(-2j * cmath.pi * k / n)
            size = 0.5**0.5
            b = Pack((re + im) * size, (im - re) * size) if w.real > 0 else Pack((im - re) * size, (re + im) * -size)
        low.append(a + b)
        high.append(a - b)
    return low + high


def _transposed(rows: list[Vector]) -> list[Vector]:
    width, step = len(rows), 1
    while step < width:  # exchange the off-diagonal blocks of each size
        for i in (i for i in range(width) if not i & step):
            a, b = rows[i], rows[i + step]
            rows[i] = a.shuffle(b, [width + j - step if j & step else j for j in range(width)])
            rows[i + step] = a.shuffle(b, [width + j if j & step else j + step for j in range(width)])
        step *= 2
    return rows


def across_packs(code: Code, x: list[Pack], twiddles: str | None, forward: bool) -> list[Pack]:
    """One butterfly. `twiddles` points at its len(x) − 1 complex factors, unless they are all 1."""

    def turned(x: list[Pack]) -> list[Pack]:
        if twiddles is None:
            return x
        factors = (Pack(code.broadcast(twiddles, at), code.broadcast(twiddles, at + 1)) for at in range(0, 99, 2))
        return x[:1] + [z * w for z, w in zip(x[1:], factors, strict=False)]

    if forward:
        return turned(_dft(code, x))
    return [z.swapped() for z in _dft(code, turned([z.swapped() for z in x]))]


def across_lanes(code: Code, x: list[Pack], twiddles: str, forward: bool) -> list[Pack]:
    """The transform's last two digits, on W packs. `twiddles` points at W − 1 packs of factors."""

    def turned(x: list[Pack]) -> list[Pack]:
        return x[:1] + [z * code.load_pack(code.at(twiddles, 2 * code.width * r)) for r, z in enumerate(x[1:])]

    def transposed(x: list[Pack]) -> list[Pack]:
        re, im = zip(*(z.parts(code) for z in x), strict=True)
        return list(map(Pack, _transposed(list(re)), _transposed(list(im))))

    if forward:
        return _dft(code, turned(transposed(_dft(code, x))))
    return [z.swapped() for z in _dft(code, transposed(turned(_dft(code, [z.swapped() for z in x]))))]


def pass_name(radix: int, forward: bool, turns: bool) -> str:
    return f"{'forward' if forward else 'backward'}{radix}{'' if turns else '_plain'}"


def _inner_pass(width: int, radix: int, forward: bool, turns: bool) -> Code:
    """Butterfly i takes the packs `stride` apart from (i − j)·radix + j, where j = i mod stride."""
    code = Code(pass_name(radix, forward, turns), width)
    data, table = code.argument("data", "ptr"), code.argument("twiddles", "ptr")
    stride, shift = code.argument("stride"), code.argument("shift")
    mask = code.whole("sub", stride, 1)
    rows = [code.at(data, code.whole("mul", stride, 2 * width * r)) for r in range(radix)]
    with code.loop([]) as i:
        j = code.whole("and", i, mask)
        first = code.whole("mul", code.whole("add", code.whole("mul", code.whole("sub", i, j), radix), j), 2 * width)
        twiddles = code.at(table, code.whole("mul", code.whole("lshr", j, shift), 2 * radix - 2)) if turns else None
        places = [code.at(row, first) for row in rows]
        results = across_packs(code, [code.load_pack(place) for place in places], twiddles, forward)
        for z, place in zip(results, places, strict=True):
            code.store_pack(z, place)
    return code


def inner_passes(width: int) -> str:
    """The source of the passes between a transform's first and its last, which every formula shares."""
    both = (True, False)
    return module(
        [_inner_pass(width, radix, forward, turns) for radix in RADICES for forward in both for turns in both]
    )
