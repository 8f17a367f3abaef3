"""Writing LLVM's assembly language: arithmetic on vectors of doubles, as Python expressions.

Fused multiply-add is the only liberty that the code allows, so NaN and inf reach the check for divergence.
"""

import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

# Every function takes the address of a row of whole numbers. They are, in this order:
ROW = (
    "function",
    "start",  # of its rounds
    "stop",
    "data",  # the table of addresses, or for an inner pass the field
    "numbers",
    "stride",  # between the arms of a butterfly. Over the modes: the rounds after which the twiddles repeat
    "lines",  # so many butterflies in a row share their twiddles
    "weights",  # how often each point counts in a sum
    "twiddles",
    "goes_on",  # whether sums go on from an earlier call
)


class Code:
    """One function `void name(row)`, under construction."""

    def __init__(self, name: str, width: int) -> None:
        self.width, self.type = width, f"<{width} x double>"
        self.declarations: set[str] = set()
        self.block = "entry"
        self._lines = [f"define void @{name}(ptr %row) nounwind #0 {{", "entry:"]
        self._count = 0

    def __str__(self) -> str:
        return "\n".join([*self._lines, "  ret void", "}"])

    def name(self) -> str:
        self._count += 1
        return f"v{self._count}"

    def do(self, instruction: str) -> None:
        self._lines.append(f"  {instruction}")

    def value(self, instruction: str) -> str:
        self.do(f"%{(name := self.name())} = {instruction}")
        return f"%{name}"

    def enter(self, block: str) -> None:
        self._lines.append(f"{block}:")
        self.block = block

    def whole(self, op: str, a: str | int, b: str | int) -> str:
        """Arithmetic on indices."""
        return self.value(f"{op} i64 {a}, {b}")

    def divided(self, a: str, b: str) -> list[str]:
        """The quotient and the remainder of indices. In 32 bits, that is much quicker on some processors."""
        a, b = (self.value(f"trunc i64 {x} to i32") for x in (a, b))
        return [self.value(f"zext i32 {self.value(f'{op} i32 {a}, {b}')} to i64") for op in ("udiv", "urem")]

    def choose(self, test: str, a: str | int, b: str | int) -> str:
        return self.value(f"select i1 {test}, i64 {a}, i64 {b}")

    def at(self, pointer: str, index: str | int) -> str:
        """The address so many doubles further on."""
        return self.value(f"getelementptr inbounds double, ptr {pointer}, i64 {index}")

    def argument(self, name: str, kind: str = "i64") -> str:
        return self.value(f"load {kind}, ptr {self.at('%row', ROW.index(name))}")

    def scratch(self) -> str:
        """Room for a pack, on the stack."""
        self._lines.insert(2, f"  %{(name := self.name())} = alloca double, i32 {2 * self.width}, align 64")
        return f"%{name}"

    def vector(self, instruction: str) -> "Vector":
        return Vector(self, self.value(instruction))

    def constant(self, x: float) -> "Vector":
        return Vector(self, "<" + ", ".join([f"double 0x{struct.pack('>d', x).hex()}"] * self.width) + ">")

    def load(self, pointer: str, offset: int = 0) -> "Vector":
        return self.vector(f"load {self.type}, ptr {self.at(pointer, offset)}, align {8 * self.width}")

    def store(self, x: "Vector", pointer: str, offset: int = 0) -> None:
        self.do(f"store {self.type} {x}, ptr {self.at(pointer, offset)}, align {8 * self.width}")

    def broadcast(self, pointer: str, offset: int) -> "Vector":
        number = self.value(f"load double, ptr {self.at(pointer, offset)}")
        first = self.vector(f"insertelement {self.type} poison, double {number}, i32 0")
        return first.shuffle(first, [0] * self.width)

    def load_pack(self, pointer: str) -> "Pack":
        return Pack(self.load(pointer), self.load(pointer, self.width))

    def store_pack(self, z: "Pack", pointer: str) -> None:
        for offset, part in zip((0, self.width), z.parts(self), strict=True):
            self.store(part, pointer, offset)

    @contextmanager
    def loop(self, carried: list["Vector"], counters: list[str]) -> Iterator[str]:
        """The loop from the row's start to its stop. Within it, give `carried` and `counters` their next values."""
        start, stop, before = self.argument("start"), self.argument("stop"), self.block
        self.do(f"br i1 {self.value(f'icmp slt i64 {start}, {stop}')}, label %loop, label %after")
        self.enter("loop")
        kinds, first = [self.type] * len(carried) + ["i64"] * (len(counters) + 1), [*carried, *counters, start]
        names = [f"%{self.name()}" for _ in first]
        carried[:], counters[:] = [Vector(self, x) for x in names[: len(carried)]], names[len(carried) : -1]
        yield names[-1]
        following = self.whole("add", names[-1], 1)
        self.do(f"br i1 {self.value(f'icmp slt i64 {following}, {stop}')}, label %loop, label %after")
        ways = zip(kinds, first, [*carried, *counters, following], strict=True)
        merged = [f"phi {kind} [{a}, %{before}], [{b}, %{self.block}]" for kind, a, b in ways]
        head = self._lines.index("loop:") + 1
        self._lines[head:head] = [f"  {x} = {phi}" for x, phi in zip(names, merged, strict=True)]
        self.enter("after")
        carried[:] = map(self.vector, merged[: len(carried)])


@dataclass(frozen=True)
class Vector:
    code: Code
    name: str

    def __str__(self) -> str:
        return self.name

    def _with(self, op: str, other: "Vector | float") -> "Vector":
        other = other if isinstance(other, Vector) else self.code.constant(other)
        return self.code.vector(f"{op} contract {self.code.type} {self}, {other}")

    def __add__(self, other: "Vector | float") -> "Vector":
        return self._with("fadd", other)

    def __sub__(self, other: "Vector | float") -> "Vector":
        return self._with("fsub", other)

    def __mul__(self, other: "Vector | float") -> "Vector":
        return self._with("fmul", other)

    def __truediv__(self, other: "Vector") -> "Vector":
        return self._with("fdiv", other)

    def __neg__(self) -> "Vector":
        return self.code.vector(f"fneg {self.code.type} {self}")

    def shuffle(self, other: "Vector", lanes: Sequence[int]) -> "Vector":
        kind, mask = self.code.type, ", ".join(f"i32 {lane}" for lane in lanes)
        return self.code.vector(f"shufflevector {kind} {self}, {kind} {other}, <{len(lanes)} x i32> <{mask}>")

    def compare(self, test: str, other: "Vector") -> str:
        return self.code.value(f"fcmp {test} {self.code.type} {self}, {other}")

    def where(self, mask: str, otherwise: "Vector") -> "Vector":
        code = self.code
        return code.vector(f"select <{code.width} x i1> {mask}, {code.type} {self}, {code.type} {otherwise}")

    def maximum(self, other: "Vector") -> "Vector":
        """As NumPy's: NaN if either is."""
        return self.where(self.compare("uno", self), self.where(self.compare("ogt", other), other))

    def intrinsic(self, name: str) -> "Vector":
        kind, function = self.code.type, f"@llvm.{name}.v{self.code.width}f64"
        self.code.declarations.add(f"declare {kind} {function}({kind})")
        return self.code.vector(f"call {kind} {function}({kind} {self})")

    def call(self, function: str, *others: "Vector", alike: bool = False) -> "Vector":
        """A function of the C library, lane by lane, or once where all lanes are `alike`."""
        code, result = self.code, "poison"
        code.declarations.add(f"declare double @{function}({', '.join(['double'] * (1 + len(others)))})")
        for lane in range(1 if alike else code.width):
            args = [f"double {code.value(f'extractelement {code.type} {x}, i32 {lane}')}" for x in (self, *others)]
            number = code.value(f"call double @{function}({', '.join(args)})")
            result = code.value(f"insertelement {code.type} {result}, double {number}, i32 {lane}")
        vector = Vector(code, result)
        return vector.shuffle(vector, [0] * code.width) if alike else vector


def _plus(a: Vector | None, b: Vector | None) -> Vector | None:
    return a + b if a and b else a or b


def _minus(a: Vector | None, b: Vector | None) -> Vector | None:
    return a - b if a and b else a or (b and -b)


def _times(a: Vector | None, b: Vector | None) -> Vector | None:
    return a and b and a * b


@dataclass(frozen=True)
class Pack:
    """Complex numbers, as a vector of real parts and one of imaginary parts. None stands for zero."""

    re: Vector | None
    im: Vector | None = None

    def parts(self, code: Code) -> tuple[Vector, Vector]:
        return self.re or code.constant(0.0), self.im or code.constant(0.0)

    def __add__(self, other: "Pack") -> "Pack":
        return Pack(_plus(self.re, other.re), _plus(self.im, other.im))

    def __sub__(self, other: "Pack") -> "Pack":
        return Pack(_minus(self.re, other.re), _minus(self.im, other.im))

    def __mul__(self, other: "Pack") -> "Pack":
        return Pack(None).add_product(self, other)

    def add_product(self, a: "Pack", b: "Pack") -> "Pack":
        """self + ab, in the order that makes each product a fused multiply-add."""
        re = _minus(_plus(self.re, _times(a.re, b.re)), _times(a.im, b.im))
        return Pack(re, _plus(_plus(self.im, _times(a.re, b.im)), _times(a.im, b.re)))

    def modulus(self, code: Code) -> Vector:
        """|z|. Very large and very small parts are scaled before they are squared."""
        x, y = self.parts(code)
        if not self.im:
            return x.intrinsic("fabs")
        size, one = x.intrinsic("fabs") + y.intrinsic("fabs"), code.constant(1.0)
        large, small = size.compare("ogt", code.constant(2.0**500)), size.compare("olt", code.constant(2.0**-500))
        down, up = code.constant(2.0**-600), code.constant(2.0**600)
        factor, back = down.where(large, up.where(small, one)), up.where(large, down.where(small, one))
        x, y = x * factor, y * factor
        return (x * x + y * y).intrinsic("sqrt") * back

    def over(self, code: Code, other: "Pack") -> "Pack":
        """The quotient, by Smith's rule, which squares nothing."""
        (a, b), (c, d) = self.parts(code), other.parts(code)
        if not other.im:
            return Pack(a / c, self.im and b / c)
        level = c.intrinsic("fabs").compare("oge", d.intrinsic("fabs"))  # if not, both are turned by −i
        a, b, c, d = a.where(level, b), b.where(level, -a), c.where(level, d), d.where(level, -c)
        ratio = d / c
        size = c + d * ratio
        return Pack((a + b * ratio) / size, (b - a * ratio) / size)

    def conj(self) -> "Pack":
        return Pack(self.re, _minus(None, self.im))

    def times_i(self) -> "Pack":
        return Pack(_minus(None, self.im), self.re)

    def swapped(self) -> "Pack":
        """i·conj(z). Between two of these, a transform is its inverse."""
        return Pack(self.im, self.re)


def module(functions: Sequence[Code]) -> str:
    declarations = sorted(set().union(*(code.declarations for code in functions)))
    bits = 64 * max(code.width for code in functions)
    widths = f'"min-legal-vector-width"="{bits}" "prefer-vector-width"="{max(bits, 128)}"'
    # On the usual stack, spilled vectors straddle cache lines in most runs.
    attributes = f'attributes #0 = {{ {widths} "stackrealign" }}'
    return "\n\n".join([*map(str, functions), *declarations, attributes, '!0 = !{!"branch_weights", i32 2000, i32 1}'])
