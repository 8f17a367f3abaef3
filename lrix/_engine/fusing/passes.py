"""What the schedule hands on: passes, their lines, and the buffers and numbers that those refer to."""

from fractions import Fraction
from typing import Any, NamedTuple

from lrix._engine.algebra.graph import NODES, TOLERANCE, Node, Scale, is_imaginary

Buffer = tuple[str, int]  # "variable", "work" or "constant", and its number among those


class Line(NamedTuple):
    """One operation of a pass. Its arguments are the positions of earlier lines."""

    op: str
    args: tuple[int, ...]
    data: Any
    real: bool
    scalar: bool = False

    def __str__(self) -> str:
        args = [f"t{arg}" for arg in self.args]
        if self.op == "sum":
            signs = [f"{kind} " if kind in "+-" else f"+ numbers[{at}] * " for kind, at in self.data]
            return " ".join(sign + arg for sign, arg in zip(signs, args, strict=True)).removeprefix("+ ")
        if self.op == "roll":
            args = ["{}[{}], {}[{}], {}".format(*self.data[0], *self.data[1], self.data[2])]
        elif isinstance(self.data, tuple):
            args.append("{}[{}]".format(*self.data))
        elif self.data is not None:
            args.append(f"numbers[{self.data}]" if isinstance(self.data, int) else self.data)
        return f"{self.op}({', '.join(args)})"


class Pass(NamedTuple):
    """A loop over the modes or over the nodes. Transforms "finish" on their way in, and "start" on their way out."""

    space: int
    lines: tuple[Line, ...]

    def spelled(self, note: str = "") -> str:
        head = f"over the {'nodes' if self.space == NODES else 'modes'}{note}:"
        return "\n".join([head, *(f"    t{i} = {line}" for i, line in enumerate(self.lines))])


class Resources:
    """What the passes of a step refer to by number."""

    def __init__(self, components: int) -> None:
        self.components = components
        self.numbers = [0.0] * (TOLERANCE + 1)
        self.sums: dict[Node, int] = {}  # where among the numbers a reduction leaves its real and imaginary part
        self.constants: dict[tuple[int, int], int] = {}  # by the array's index and the space whose order it takes
        self.work = 0  # the count of work buffers

    def scale(self, scale: Scale) -> tuple[str, int]:
        """How to multiply by a number, and where to find it."""
        if isinstance(scale, Fraction) and abs(scale) == 1:
            return "+" if scale > 0 else "-", 0
        self.numbers += [float(scale.real), float(scale.imag)]
        kind = "imaginary" if is_imaginary(scale) else "complex" if isinstance(scale, complex) else "real"
        return kind, len(self.numbers) - 2

    def sum(self, node: Node) -> int:
        if node not in self.sums:
            self.sums[node] = len(self.numbers)
            self.numbers += [0.0, 0.0]
        return self.sums[node]

    def constant(self, index: int, space: int) -> Buffer:
        return "constant", self.constants.setdefault((index, space), len(self.constants))
