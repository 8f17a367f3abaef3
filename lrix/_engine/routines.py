"""Writing LLVM's assembly language for code that steers: single numbers, memory, branches and loops.

    f = Routine("sum", 2)
    values, count = f.arguments
    total = f.variable(0.0)
    with f.each(0, count) as i:
        total.set(total + values.reals[i])
    values.reals[0] = total

A number is a double or a whole number of 64 bits, and any whole number may serve as an address.
"""

import ctypes
import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any, TypeAlias

WHOLE, REAL, TRUTH = "i64", "double", "i1"
Operand: TypeAlias = "Number | int | float"


def record(fields: str) -> type[ctypes.Structure]:
    """Named whole numbers, which Python fills in and a routine finds through `Number.fields`."""
    return type("Record", (ctypes.Structure,), {"_fields_": [(name, ctypes.c_int64) for name in fields.split()]})


def _operator(whole: str, real: str | None = None, *, reverse: bool = False) -> Callable[["Number", Operand], "Number"]:
    def apply(self: "Number", other: Operand) -> "Number":
        a, b = self, self.routine.number(other)
        if REAL in (a.kind, b.kind):
            a, b = a.as_real(), b.as_real()
        a, b = (b, a) if reverse else (a, b)
        instruction = f"{real if a.kind == REAL else whole} {a.kind} {a}, {b}"
        return self.routine.value(instruction, TRUTH if "cmp" in whole else a.kind)

    return apply


class Number:
    """Whole numbers wrap around, and `>>` shifts in zeros. A comparison with NaN is false."""

    def __init__(self, routine: "Routine", name: str, kind: str = WHOLE) -> None:
        self.routine, self._name, self.kind = routine, name, kind

    def __str__(self) -> str:
        return self._name

    def __bool__(self) -> bool:
        raise TypeError("only `Routine.when` can branch on a number")

    __add__ = __radd__ = _operator("add", "fadd")
    __mul__ = __rmul__ = _operator("mul", "fmul")
    __sub__, __rsub__ = _operator("sub", "fsub"), _operator("sub", "fsub", reverse=True)
    __floordiv__, __mod__ = _operator("sdiv"), _operator("srem")
    __and__, __or__, __xor__, __rshift__ = _operator("and"), _operator("or"), _operator("xor"), _operator("lshr")
    __lt__, __le__ = _operator("icmp slt", "fcmp olt"), _operator("icmp sle", "fcmp ole")
    __gt__, __ge__ = _operator("icmp sgt", "fcmp ogt"), _operator("icmp sge", "fcmp oge")
    equals = _operator("icmp eq", "fcmp oeq")

    def __invert__(self) -> "Number":
        return self ^ -1

    def as_real(self) -> "Number":
        return self if self.kind == REAL else self.routine.value(f"sitofp i64 {self} to double", REAL)

    def where(self, truth: "Number", otherwise: Operand) -> "Number":
        kind, other = self.kind, self.routine.number(otherwise)
        return self.routine.value(f"select i1 {truth}, {kind} {self}, {kind} {other}", kind)

    def at_least(self, least: Operand) -> "Number":
        return self.where(~(self < least), least)

    def at_most(self, most: Operand) -> "Number":
        return self.where(~(self > most), most)

    def __getitem__(self, index: Operand) -> "Cell":
        return Array(self, WHOLE)[index]

    def __setitem__(self, index: Operand, value: Operand) -> None:
        self[index].set(value)

    @property
    def reals(self) -> "Array":
        return Array(self, REAL)

    def fields(self, layout: type[ctypes.Structure]) -> Any:
        """The cells of the `record` at this address."""
        return SimpleNamespace(**{field[0]: self[i] for i, field in enumerate(layout._fields_)})


class Cell(Number):
    """A place in memory. It is read anew wherever it is used."""

    def __str__(self) -> str:
        return str(self.get())

    def get(self) -> Number:
        return self.routine.value(f"load {self.kind}, ptr {self._name}", self.kind)

    def set(self, value: Operand) -> None:
        self.routine.do(f"store {self.kind} {self.routine.number(value)}, ptr {self._name}")

    def acquire(self) -> Number:
        """Read atomically. All that the writer did before its `release` is seen from here on."""
        return self.routine.value(f"load atomic i64, ptr {self._name} acquire, align 8")

    def release(self, value: Operand) -> None:
        self.routine.do(f"store atomic i64 {value}, ptr {self._name} release, align 8")

    def update(self, operation: str, value: Operand) -> Number:
        """Apply "add", "max" or "xchg" atomically, to acquire and release at once. The result is the old value."""
        return self.routine.value(f"atomicrmw {operation} ptr {self._name}, i64 {value} acq_rel")


class Array:
    def __init__(self, address: Number, kind: str) -> None:
        self._address, self._kind = address, kind

    def __getitem__(self, index: Operand) -> Cell:
        f = self._address.routine
        place = f.value(f"getelementptr {self._kind}, ptr {f.pointer(self._address)}, i64 {index}")
        return Cell(f, str(place), self._kind)

    def __setitem__(self, index: Operand, value: Operand) -> None:
        self[index].set(value)


class Routine:
    """One function of whole numbers, under construction. It returns what its `result` holds."""

    def __init__(self, name: str, arguments: int) -> None:
        self.name, self.arguments = name, [Number(self, f"%a{i}") for i in range(arguments)]
        self.calls: dict[str, int] = {}  # the number of arguments of each function that it calls by name
        self._room: list[str] = []
        self._lines: list[str] = []
        self._exits: list[str] = []
        self._count = 0
        self.result = self.variable(0)

    def __str__(self) -> str:
        head = f"define i64 @{self.name}({_listed(self.arguments)}) nounwind {{"
        result = str(self.result)
        return "\n".join([head, *self._room, *self._lines, f"  ret i64 {result}", "}"])

    def _new_name(self) -> str:
        self._count += 1
        return f"v{self._count}"

    def do(self, instruction: str) -> None:
        self._lines.append(f"  {instruction}")

    def value(self, instruction: str, kind: str = WHOLE) -> Number:
        self.do(f"%{(name := self._new_name())} = {instruction}")
        return Number(self, f"%{name}", kind)

    def number(self, x: Operand) -> Number:
        if isinstance(x, float):
            return Number(self, f"0x{struct.pack('>d', x).hex()}", REAL)
        return x if isinstance(x, Number) else Number(self, str(ctypes.c_int64(x).value))

    def pointer(self, address: Number) -> Number:
        return self.value(f"inttoptr i64 {address} to ptr")

    def _allocate(self, words: int) -> str:
        self._room.append(f"  %{(name := self._new_name())} = alloca i64, i32 {words}")
        return f"%{name}"

    def variable(self, first: Operand) -> Cell:
        cell = Cell(self, self._allocate(1), self.number(first).kind)
        cell.set(first)
        return cell

    def scratch(self, words: int) -> Number:
        """The address of room on the stack."""
        return self.value(f"ptrtoint ptr {self._allocate(words)} to i64")

    def call(self, function: str | Number, *arguments: Operand) -> Number:
        """Call another routine or a C function, by its name or its address."""
        if isinstance(function, str):
            self.calls[function] = len(arguments)
        target = f"@{function}" if isinstance(function, str) else self.pointer(function)
        return self.value(f"call i64 {target}({_listed(arguments)})")

    def _branch(self, truth: Number, to: str) -> None:
        onward = self._new_name()
        self.do(f"br i1 {truth}, label %{to}, label %{onward}")
        self._lines.append(f"{onward}:")

    def _enter(self, block: str, coming_from_above: str) -> None:
        self.do(f"br label %{coming_from_above}")
        self._lines.append(f"{block}:")

    @contextmanager
    def when(self, truth: Number) -> Iterator[None]:
        self._branch(~truth, after := self._new_name())
        yield
        self._enter(after, after)

    @contextmanager
    def repeat(self) -> Iterator[None]:
        """Until `leave_if` says otherwise."""
        head, after = self._new_name(), self._new_name()
        self._enter(head, head)
        self._exits.append(after)
        yield
        self._enter(self._exits.pop(), head)

    def leave_if(self, truth: Number) -> None:
        """Break out of the innermost loop."""
        self._branch(truth, self._exits[-1])

    @contextmanager
    def each(self, start: Operand, stop: Operand, step: Operand = 1) -> Iterator[Number]:
        counter = self.variable(start)
        with self.repeat():
            self.leave_if((i := counter.get()) >= stop)
            yield i
            counter.set(i + step)


def _listed(arguments: Any) -> str:
    return ", ".join(f"i64 {x}" for x in arguments)


def module(routines: list[Routine]) -> str:
    foreign = {name: count for f in routines for name, count in f.calls.items()}
    for f in routines:
        foreign.pop(f.name, None)
    declarations = [f"declare i64 @{name}({', '.join(['i64'] * count)})" for name, count in foreign.items()]
    return "\n\n".join([*map(str, routines), *declarations])
