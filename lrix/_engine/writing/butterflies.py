"""The pieces of the vector FFT, as code. `digits` plans how they follow each other.

A field is a row of packs, each W real parts and then W imaginary parts. The forward transform decimates in frequency
and the backward one in time, so neither reorders anything. All passes but the last work on whole packs, whose lanes
never meet. The last transposes W packs to finish across the lanes.
"""

import numpy as np

from lrix._engine.writing.vectors import Code, Pack, Vector, module

PRIMES = (2, 3, 5)


def roots(powers: np.ndarray | int, n: int) -> np.ndarray:
    """e^{−2πi·powers/n}, rounded from extended precision where there is one: a bias would add up in long runs."""
    angle = (powers % n) * (-8 * np.arctan(np.longdouble(1)) / n)
    return np.cos(angle).astype(float) + 1j * np.sin(angle).astype(float)


def _rotation(code: Code, z: Pack, power: int, n: int) -> tuple[float, Pack]:
    """z·e^{−2πi·power/n}, as a cosine and what that multiplies. Quarter turns cost nothing."""
    quarters, rest = divmod(4 * power, n)
    for _ in range(quarters):
        z = Pack(None) - z.times_i()
    w = complex(roots(rest, 4 * n))
    return w.real, z.add_product(Pack(None, code.constant(w.imag / w.real)), z) if rest else z


def _prime_dft(code: Code, x: list[Pack], power: int, of: int) -> list[Pack]:
    """Of the xⱼ·e^{−2πi·j·power/of}. An odd length takes cosines of the even part, and sines of the odd part."""

    def plus(a: Pack, factor: float, b: Pack) -> Pack:
        return a + b if factor == 1 else a - b if factor == -1 else a.add_product(Pack(code.constant(factor)), b)

    n, rotated = len(x), [_rotation(code, z, j * power, of) for j, z in enumerate(x)]
    if n == 2:  # the cosine fuses with both sums
        return [plus(x[0], sign * rotated[1][0], rotated[1][1]) for sign in (1, -1)]
    x = [plus(Pack(None), *term) for term in rotated]
    pairs = {j: (x[j] + x[-j], (x[j] - x[-j]).times_i()) for j in range(1, n // 2 + 1)}
    found = [sum((even for even, _ in pairs.values()), x[0])] * n
    for k in pairs:
        low = x[0]
        for j, (even, _) in pairs.items():
            low = plus(low, float(roots(j * k, n).real), even)
        high = low
        for j, (_, odd) in pairs.items():
            sine = float(roots(j * k, n).imag)
            low, high = plus(low, sine, odd), plus(high, -sine, odd)
        found[k], found[-k] = low, high
    return found


def _dft(code: Code, x: list[Pack]) -> list[Pack]:
    """Σⱼ xⱼ e^{−2πijk/n}, as p transforms of length m and then m of length p.

    Where p and m share no factor, Good's order of the points needs no rotations between the two. Of real x, half the
    results are the conjugates of the others.
    """
    n = len(x)
    if n == 1:
        return x
    p = next(prime for prime in PRIMES if n % prime == 0)
    m, is_real = n // p, not any(z.im for z in x)
    parts = [_dft(code, [x[(j * (m if m % p else 1) + i * p) % n] for i in range(m)]) for j in range(p)]
    found: dict[int, Pack] = {}
    for k in range(m // 2 + 1 if is_real else m):
        column = _prime_dft(code, [part[k] for part in parts], 0 if m % p else k, n)
        found |= {i: column[i % p if m % p else i // m] for i in range(k, n, m)}
    return [found[i] if i in found else found[n - i].conj() for i in range(n)]


def _inverse_dft(code: Code, x: list[Pack]) -> list[Pack]:
    return [z.swapped() for z in _dft(code, [z.swapped() for z in x])]


def _real_inverse_dft(code: Code, x: list[Pack], n: int) -> list[Pack]:
    """n real values from the first n // 2 + 1 of their transform, by way of Hartley's, which is its own inverse."""

    def hartley(x: list[Pack]) -> list[Pack]:
        parts = [(Pack(z.re), Pack(z.im if 0 < 2 * k < n else None)) for k, z in enumerate(x[: n // 2 + 1])]
        return [re - im for re, im in parts] + [re + im for re, im in reversed(parts[1 : (n + 1) // 2])]

    return hartley(_dft(code, hartley(x)))


def _transposed(rows: list[Vector]) -> list[Vector]:
    width, step = len(rows), 1
    while step < width:  # exchange the off-diagonal blocks of each size
        for i in (i for i in range(width) if not i & step):
            a, b = rows[i], rows[i + step]
            rows[i] = a.shuffle(b, [width + j - step if j & step else j for j in range(width)])
            rows[i + step] = a.shuffle(b, [width + j if j & step else j + step for j in range(width)])
        step *= 2
    return rows


def arms(radix: int, real: bool) -> int:
    """The results that a butterfly keeps."""
    return radix // 2 + 1 if real else radix


def across_packs(
    code: Code, x: list[Pack], twiddles: str | None, forward: bool, radix: int, real: bool = False
) -> list[Pack]:
    """One butterfly. `twiddles` points at a complex factor for each arm but the first, unless they are all 1."""

    def turned(x: list[Pack]) -> list[Pack]:
        if twiddles is None:
            return x
        factors = [Pack(*(code.broadcast(twiddles, 2 * r + part) for part in (0, 1))) for r in range(len(x) - 1)]
        return x[:1] + [z * (w if forward else w.conj()) for z, w in zip(x[1:], factors, strict=True)]

    if forward:
        return turned(_dft(code, x)[: arms(radix, real)])
    return _real_inverse_dft(code, turned(x), radix) if real else _inverse_dft(code, turned(x))


def across_lanes(code: Code, x: list[Pack], twiddles: str, forward: bool, radix: int) -> list[Pack]:
    """The last two digits, on W packs: one across each `radix` of them, and one across the lanes.

    `twiddles` points at W − 1 packs of factors.
    """
    dft = _dft if forward else _inverse_dft

    def in_groups(x: list[Pack]) -> list[Pack]:
        return [z for first in range(0, len(x), radix) for z in dft(code, x[first : first + radix])]

    def turned(x: list[Pack]) -> list[Pack]:
        factors = [code.load_pack(code.at(twiddles, 2 * code.width * r)) for r in range(len(x) - 1)]
        return x[:1] + [z * (w if forward else w.conj()) for z, w in zip(x[1:], factors, strict=True)]

    def transposed(x: list[Pack]) -> list[Pack]:
        re, im = zip(*(z.parts(code) for z in x), strict=True)
        return list(map(Pack, _transposed(list(re)), _transposed(list(im))))

    if forward:
        return dft(code, turned(transposed(in_groups(x))))
    return in_groups(transposed(turned(dft(code, x))))


class Walk:
    """Where butterfly i finds its packs and its `size` doubles of twiddles. Counters spare the loop all division.

    With j = i mod stride, its first pack is (i − j)·radix + j, and its twiddles are entry j // lines of the table.
    """

    def __init__(self, code: Code, radix: int, size: int) -> None:
        self._code, self._size, self._table = code, size, code.argument("twiddles", "ptr")
        start, stride, self._lines = map(code.argument, ("start", "stride", "lines"))
        group, j = code.divided(start, stride)
        entry, line = code.divided(j, self._lines)
        skipped, pack = code.whole("mul", stride, radix - 1), 2 * code.width
        first = code.whole("mul", code.whole("add", start, code.whole("mul", group, skipped)), pack)
        self._jump = code.whole("mul", code.whole("add", skipped, 1), pack)
        self._end = code.whole("mul", code.divided(stride, self._lines)[0], size)
        self.counters = [first, code.whole("sub", self._lines, line), code.whole("mul", entry, size)]

    def step(self) -> tuple[str, str]:
        """This round's first double and twiddles. Call it once, within a loop that carries `counters`."""
        code, (first, lines_left, place) = self._code, self.counters
        lines_left = code.whole("sub", lines_left, 1)
        turns = code.value(f"icmp eq i64 {lines_left}, 0")
        following = code.choose(turns, code.whole("add", place, self._size), place)
        wraps = code.value(f"icmp eq i64 {following}, {self._end}")
        self.counters[:] = (
            code.whole("add", first, code.choose(wraps, self._jump, 2 * code.width)),
            code.choose(turns, self._lines, lines_left),
            code.choose(wraps, 0, following),
        )
        return first, code.at(self._table, place)


def pass_name(forward: bool, turns: bool) -> str:
    return ("forward" if forward else "backward") + ("" if turns else "_plain")


def _inner_pass(width: int, radix: int, forward: bool, turns: bool) -> Code:
    code = Code(pass_name(forward, turns), width)
    data, stride, walk = code.argument("data", "ptr"), code.argument("stride"), Walk(code, radix, 2 * radix - 2)
    rows = [code.at(data, code.whole("mul", stride, 2 * width * r)) for r in range(radix)]
    with code.loop([], walk.counters):
        first, twiddles = walk.step()
        places = [code.at(row, first) for row in rows]
        results = across_packs(
            code, [code.load_pack(place) for place in places], twiddles if turns else None, forward, radix
        )
        for z, place in zip(results, places, strict=True):
            code.store_pack(z, place)
    return code


def inner_passes(width: int, radix: int) -> str:
    """The source of the passes between a transform's first and its last, which every formula shares."""
    return module([_inner_pass(width, radix, forward, turns) for forward in (True, False) for turns in (True, False)])
