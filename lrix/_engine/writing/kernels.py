"""A pass of the schedule as vector code, with the first or last butterflies of its transforms fused into it."""

import math
from functools import reduce
from typing import NamedTuple

from lrix._engine.algebra.graph import NODES, REDUCTIONS
from lrix._engine.fusing.passes import Line, Pass
from lrix._engine.writing import butterflies, turning
from lrix._engine.writing.vectors import Code, Pack, Vector, module

_TESTS = {"less": "olt", "less_equal": "ole", "equal": "oeq"}


class Style(NamedTuple):
    """All that the code needs to know of the layout."""

    width: int
    radix: int  # of the butterflies next to the nodes; 0 if a library takes the whole transform
    final: int = 1  # the radix across the packs that a round over the modes takes
    real: bool = False  # whether fields are real, and nearly half their modes are dropped


def source(passes: tuple[Pass, ...], style: Style, offsets: tuple[int, int]) -> str:
    """The functions pass0, pass1, ... Work buffers and constants begin at `offsets` in the table of addresses."""
    first = {"variable": 0, "work": offsets[0], "constant": offsets[1]}
    functions = [_Kernel(f"pass{i}", one, style, first).code for i, one in enumerate(passes)]
    turns = any(line.op == "turn" for one in passes for line in one.lines)
    return module(functions + [turning.any_angle(style.width)] * turns)


def _pointwise(code: Code, line: Line, args: list[Pack]) -> Pack:
    op, zero = line.op, code.constant(0.0)
    if op in ("multiply", "conj"):
        return args[0] * args[1] if op == "multiply" else args[0].conj()
    x, y = args[0].parts(code)
    others = [z.parts(code)[0] for z in args[1:]]
    if op == "abs2":
        return Pack(x * x + y * y if args[0].im else x * x)
    if op == "divide":
        return args[0].over(code, args[1])
    if op == "abs":
        return Pack(args[0].modulus(code))
    if op == "where":
        mask = x.compare("une", zero)
        pairs = list(zip(args[1].parts(code), args[2].parts(code), strict=True))[: 2 - line.real]
        return Pack(*(a.where(mask, b) for a, b in pairs))
    if op == "turn":
        return turning.turn(code, [x])[0]
    if op in _TESTS:
        return Pack(code.constant(1.0).where(x.compare(_TESTS[op], others[0]), zero))
    if op in ("real", "imag"):
        return Pack(x if op == "real" else y)
    if op == "call":
        return Pack(x.call(line.data, *others, alike=line.scalar))
    if op == "rounded":
        return Pack(code.vector(f"{line.data} {code.type} {x}, {others[0]}"))
    return Pack(x.intrinsic("sqrt") if op == "sqrt" else x.maximum(others[0]))


def _neutral(code: Code, reduction: Line) -> Vector:
    return code.constant(0.0 if reduction.op == "total" else -math.inf)


def _merge(reduction: Line, terms: list[Vector]) -> Vector:
    return reduce(Vector.__add__ if reduction.op == "total" else Vector.maximum, terms)


class _Kernel:
    """A round of the loop takes one butterfly's packs: a stride apart at the nodes, and neighbours in the modes."""

    def __init__(self, name: str, one: Pass, style: Style, first: dict[str, int]) -> None:
        self.code = code = Code(name, style.width)
        self._style, self._space, self._lines = style, one.space, one.lines
        table, self._numbers = code.argument("data", "ptr"), code.argument("numbers", "ptr")
        buffers = sorted({line.data for line in one.lines if line.op in ("load", "store", "start", "finish")})
        self._base = {(kind, n): code.value(f"load ptr, ptr {code.at(table, first[kind] + n)}") for kind, n in buffers}
        self._stride, self._all_weights = code.argument("stride"), code.argument("weights", "ptr")
        self._scales = {scale: self._number(*scale) for line in one.lines if line.op == "sum" for scale in line.data}

        self._values: list[dict[int, Pack]] = [{}]  # for each pack of a round, by the line's position
        self._evaluate([i for i, line in enumerate(one.lines) if line.scalar], range(1))
        count = (style.radix if one.space == NODES else style.width) if style.radix else 1
        self._values = [dict(self._values[0]) for _ in range(count)]

        sums = [(line, part) for line in one.lines if line.op in REDUCTIONS for part in range(2 - line.real)]
        totals = [_neutral(code, line) for line, _ in sums]
        factors = butterflies.arms(count, style.real) - 1 if one.space == NODES else (count - 1) * style.width
        walk = butterflies.Walk(code, 1, 2 * factors) if style.radix else None
        with code.loop(totals, walk.counters if walk else []) as index:
            self._twiddles = walk.step()[1] if walk else ""
            self._locate(index)
            self._body()
            totals[:] = [
                _merge(line, [self._term(line, part), x]) for (line, part), x in zip(sums, totals, strict=True)
            ]
        for (line, part), total in zip(sums, totals, strict=True):
            self._store_sum(line, line.data + part, total)

    def _number(self, kind: str, at: int) -> Pack:
        re = self.code.broadcast(self._numbers, at) if kind in ("real", "complex") else None
        return Pack(re, self.code.broadcast(self._numbers, at + 1) if kind in ("imaginary", "complex") else None)

    def _locate(self, index: str) -> None:
        """A round's packs, and the weights of its lanes unless they are all 1."""
        code, count = self.code, len(self._values)
        self._weights = None
        if self._space == NODES and self._style.radix:
            self._packs = [code.whole("add", index, code.whole("mul", self._stride, r)) for r in range(count)]
        else:
            self._packs = [code.whole("add", code.whole("mul", index, count), r) for r in range(count)]
            self._weights = code.load(code.at(self._all_weights, code.whole("mul", index, code.width)))

    def _term(self, line: Line, part: int) -> Vector:
        """What a round gives to the real or the imaginary part of a reduction."""
        term = _merge(line, [values[line.args[0]].parts(self.code)[part] for values in self._values])
        if self._weights and line.op == "total":
            term *= self._weights
        return self._without_gaps(term, _neutral(self.code, line))

    def _store_sum(self, line: Line, at: int, total: Vector) -> None:
        code = self.code
        total = _merge(line, [total.shuffle(total, [lane] * code.width) for lane in range(code.width)])
        longer = _merge(line, [code.broadcast(self._numbers, at), total])
        goes_on = code.value(f"icmp ne i64 {code.argument('goes_on')}, 0")
        result = code.value(f"select i1 {goes_on}, {code.type} {longer}, {code.type} {total}")
        number = code.value(f"extractelement {code.type} {result}, i32 0")
        code.do(f"store double {number}, ptr {code.at(self._numbers, at)}")

    def _without_gaps(self, x: Vector, filling: Vector) -> Vector:
        return x.where(self._weights.compare("une", self.code.constant(0.0)), filling) if self._weights else x

    def _body(self) -> None:
        """Pointwise lines wait until all packs need them, and then go pack by pack, which spares registers."""
        code, every = self.code, range(len(self._packs))
        waiting: list[int] = []
        for i, line in enumerate(self._lines):
            if line.op == "finish":
                arms = butterflies.arms(len(every), self._style.real and self._space == NODES)
                loaded = [code.load_pack(self._address(line, r)) for r in range(arms)]
                for values, z in zip(self._values, self._butterfly(loaded, start=False), strict=True):
                    values[i] = Pack(z.re) if line.real else z
            elif line.op == "turn" and not line.scalar:
                self._evaluate(waiting, every)
                waiting, angles = [], [values[line.args[0]].parts(code)[0] for values in self._values]
                angles = [self._without_gaps(x, code.constant(0.0)) for x in angles]
                for values, z in zip(self._values, turning.turn(code, angles), strict=True):
                    values[i] = z
            elif line.op == "start":
                self._evaluate(waiting, every)
                waiting = []
                for r, z in enumerate(self._butterfly([values[line.args[0]] for values in self._values], start=True)):
                    code.store_pack(z, self._address(line, r))
            elif not line.scalar and line.op not in (*REDUCTIONS, "roll"):
                waiting.append(i)
        self._evaluate(waiting, every)

    def _butterfly(self, x: list[Pack], start: bool) -> list[Pack]:
        code, width = self.code, self._style.width
        if not self._style.radix:  # the library wants real and imaginary parts to alternate. This is its own inverse
            a, b = x[0].parts(code)
            return [Pack(*(a.shuffle(b, [j - j % 2 + odd + j % 2 * width for j in range(width)]) for odd in (0, 1)))]
        if self._space == NODES:
            return butterflies.across_packs(code, x, self._twiddles, start, self._style.radix, self._style.real)
        return butterflies.across_lanes(code, x, self._twiddles, not start, self._style.final)

    def _address(self, line: Line, r: int) -> str:
        doubles = self._style.width * (1 if line.real and line.data[0] == "constant" else 2)
        return self.code.at(self._base[line.data], self.code.whole("mul", self._packs[r], doubles))

    def _evaluate(self, positions: list[int], packs: range) -> None:
        code = self.code
        for r in packs:
            values = self._values[r]
            for i in positions:
                line = self._lines[i]
                args = [values[arg] for arg in line.args]
                if line.op == "load":
                    address = self._address(line, r)
                    values[i] = Pack(code.load(address)) if line.real else code.load_pack(address)
                elif line.op == "store":
                    code.store_pack(args[0], self._address(line, r))
                elif line.op == "one":
                    values[i] = Pack(code.constant(1.0))
                elif line.op == "number":
                    values[i] = self._number("real" if line.real else "complex", line.data)
                elif line.op == "sum":
                    values[i] = self._sum(line, args)
                else:
                    values[i] = _pointwise(code, line, args)

    def _sum(self, line: Line, args: list[Pack]) -> Pack:
        """Plain terms come first, so that each product is fused with an addition."""
        total = Pack(None)
        for (kind, _), z in zip(line.data, args, strict=True):
            if kind in "+-":
                total = total + z if kind == "+" else total - z
        for (kind, at), z in zip(line.data, args, strict=True):
            if kind not in "+-":
                total = total.add_product(self._scales[kind, at], z)
        return total
