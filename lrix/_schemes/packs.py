"""Packs: four complex numbers that compiled code treats as one, in vector registers.

LLVM vectorises a loop over complex128 by pulling real and imaginary parts apart and back together, which costs more
than the arithmetic. A pack stays interleaved, as the FFT wants it. It has +, − and *, with other packs and with
scalars, and `.real`, `.imag` and `.conjugate()`. A real pack holds each of its four numbers twice, so that it scales
a complex pack in one multiplication.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, overload_attribute, overload_method, register_model

WIDTH = 4
Pack = Any

_LANES = 2 * WIDTH
_VECTOR = ir.VectorType(ir.DoubleType(), _LANES)
_FUSE = ("contract",)


class PackType(types.Type):
    pass


COMPLEX, REAL = PackType("complex_pack"), PackType("real_pack")
register_model(PackType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _shuffle(builder: Any, a: Any, b: Any, pair: tuple[int, int]) -> Any:
    """Build each number's (re, im) from the slots 0: Re a, 1: Im a, 2: Re b and 3: Im b."""
    lanes = [start + slot % 2 + slot // 2 * _LANES for start in range(0, _LANES, 2) for slot in pair]
    return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(ir.IntType(32), _LANES), lanes))


def _signs(re: float, im: float) -> Any:
    return ir.Constant(_VECTOR, [re, im] * WIDTH)


def _is_real(kind: Any) -> bool:
    return kind == REAL or isinstance(kind, types.Float | types.Integer)


def _widen(context: Any, builder: Any, kind: Any, value: Any, as_complex: bool) -> Any:
    """Any number or pack as a vector: a real one as (x, x), or with `as_complex` as (x, 0)."""
    if not isinstance(kind, PackType):
        z = context.make_complex(builder, types.complex128, context.cast(builder, value, kind, types.complex128))
        value = ir.Constant(_VECTOR, None)
        for lane in range(_LANES):
            part = z.imag if lane % 2 and not _is_real(kind) else z.real
            value = builder.insert_element(value, part, ir.Constant(ir.IntType(32), lane))
    return _shuffle(builder, value, _signs(0, 0), (0, 3)) if as_complex and _is_real(kind) else value


def _complex_product(builder: Any, a: Any, b: Any) -> Any:
    direct = builder.fmul(_shuffle(builder, a, a, (0, 0)), b, flags=_FUSE)
    turned = builder.fmul(_shuffle(builder, b, b, (1, 0)), _signs(-1, 1))
    return builder.fadd(direct, builder.fmul(_shuffle(builder, a, a, (1, 1)), turned, flags=_FUSE), flags=_FUSE)


def _define(instruction: str, *operators: Callable[..., Any]) -> None:
    @intrinsic
    def operate(_: Any, a: Any, b: Any) -> Any:
        result = REAL if _is_real(a) and _is_real(b) else COMPLEX

        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            promote = result == COMPLEX and instruction != "fmul"
            x, y = (_widen(context, builder, *pair, promote) for pair in zip(signature.args, values, strict=True))
            if instruction == "fmul" and not (_is_real(a) or _is_real(b)):
                return _complex_product(builder, x, y)
            return getattr(builder, instruction)(x, y, flags=_FUSE)

        return result(a, b), emit

    def select(a: Any, b: Any) -> Any:
        return (lambda a, b: operate(a, b)) if isinstance(a, PackType) or isinstance(b, PackType) else None

    for function in operators:
        overload(function, strict=False)(select)


_define("fadd", operator.add, operator.iadd)
_define("fsub", operator.sub, operator.isub)
_define("fmul", operator.mul, operator.imul)


def _rearrangement(result: Any, pair: tuple[int, int], signs: tuple[int, int] = (1, 1)) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.fmul(_shuffle(builder, values[0], values[-1], pair), _signs(*signs))

    return intrinsic(lambda _, a, b: (result(a, b), emit))


_real, _imag = _rearrangement(REAL, (0, 0)), _rearrangement(REAL, (1, 1))
_conjugate = _rearrangement(COMPLEX, (0, 1), (1, -1))
join = _rearrangement(COMPLEX, (0, 3))  # join(x, y) = Re x + i Im y, which for real packs is x + iy
overload_attribute(PackType, "real", strict=False)(lambda z: lambda z: _real(z, z))
overload_attribute(PackType, "imag", strict=False)(lambda z: lambda z: _imag(z, z))
overload_method(PackType, "conjugate", strict=False)(lambda z: lambda z: _conjugate(z, z))


@intrinsic
def abs2(_: Any, z: Any) -> Any:
    """|z|²."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        squares = builder.fmul(values[0], values[0])
        return builder.fadd(squares, _shuffle(builder, squares, squares, (1, 0)))

    return REAL(z), emit


@intrinsic
def kick(_: Any, r: Any, z: Any) -> Any:
    """−irz, for a real number or pack r."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        factor = builder.fmul(_widen(context, builder, r, values[0], False), _signs(1, -1))
        return builder.fmul(factor, _shuffle(builder, values[1], values[1], (1, 0)), flags=_FUSE)

    return COMPLEX(r, z), emit


@intrinsic
def within(_: Any, x: Any, limit: Any) -> Any:
    """Whether |x| ≤ limit for all four numbers of a real pack."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bound = _widen(context, builder, limit, values[1], False)
        inside = builder.fcmp_ordered("<=", builder.fmul(values[0], values[0]), builder.fmul(bound, bound))
        bits = builder.bitcast(inside, ir.IntType(_LANES))
        return builder.icmp_unsigned("==", bits, bits.type(-1))

    return types.boolean(x, limit), emit


@intrinsic
def spread(_: Any, x: Any) -> Any:
    """A pack of four copies of one number."""
    result = REAL if _is_real(x) else COMPLEX
    return result(x), lambda context, builder, signature, values: _widen(context, builder, x, values[0], False)


@intrinsic
def total(_: Any, z: Any) -> Any:
    """The sum of a pack's four numbers."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes = [builder.extract_element(values[0], ir.Constant(ir.IntType(32), lane)) for lane in range(_LANES)]
        while len(lanes) > 2:
            half = len(lanes) // 2
            lanes = [builder.fadd(a, b) for a, b in zip(lanes[:half], lanes[half:], strict=True)]
        number = context.make_complex(builder, types.complex128)
        number.real, number.imag = lanes
        return lanes[0] if z == REAL else number._getvalue()

    return (types.float64 if z == REAL else types.complex128)(z), emit
