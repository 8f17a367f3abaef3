"""What is known of an array under k → −k.

Its symmetry is s if a(−k) = s·conj(a(k)): 1 for the coefficients of a real field, −1 for those of an imaginary one, and
0 where nothing is known. So a real array has 1 if it is even, and −1 if it is odd.
"""

import math
from typing import Any

import numpy as np

_ROUNDING = 1e-15


class Folded(np.ndarray):
    """`array.view(Folded)` stands for an even array in FFT order, along each axis where it has n // 2 + 1 of n points.

    A traced field takes it as it is. In 3D that saves seven eighths of the work on multipliers. Elementwise functions
    keep the mark. `np.asarray` drops it, and the array is then refused for its shape.
    """

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        result: Any = super().__array_function__(function, types, args, options)
        keeps = function in (np.where, np.stack, np.broadcast_to, np.copy) and isinstance(result, np.ndarray)
        return result.view(Folded) if keeps else result


def unfold(array: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """A folded array at its full size, broadcast to `shape`."""
    array = np.asarray(array)
    for axis in range(-min(array.ndim, len(shape)), 0):
        if (n := shape[axis]) > array.shape[axis] == n // 2 + 1:
            array = array.take(np.minimum(np.arange(n), n - np.arange(n)), axis)
    return np.broadcast_to(array, array.shape[: -len(shape)] + shape)


def mirrored(array: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """a(−k), of an array that may be folded or sparse."""
    whole = tuple(axis for axis, n in enumerate(shape) if array.shape[axis] == n)
    return np.roll(np.flip(array, whole), 1, whole) if whole else array


def of_array(array: np.ndarray, shape: tuple[int, ...]) -> int:
    image = mirrored(array, shape).conj()
    with np.errstate(all="ignore"):
        for sign in (1, -1):  # most arrays fail within their first entries
            pairs = (array.flat[:4], image.flat[:4]), (array, image)
            if all((abs(a - sign * b) / _ROUNDING <= abs(a)).all() and np.isfinite(a).all() for a, b in pairs):
                return sign
    return 0


def of_number(number: Any) -> int:
    return 1 if not isinstance(number, complex) else -1 if number.real == 0 else 0


def of_operation(op: str, args: list[int], data: Any) -> int:
    """The symmetry of a pointwise operation's result, from those of its arguments."""
    if op == "sum":
        signs = {of_number(scale) * arg for scale, arg in zip(data, args, strict=True)}
        return signs.pop() if len(signs) == 1 else 0
    if op in ("multiply", "divide", "conj", "real"):
        return math.prod(args)
    if op == "imag":
        return -args[0]
    if op in ("abs", "abs2"):
        return abs(args[0])
    if op == "turn":
        return int(args[0] == -1)
    if op == "where":
        return args[1] if args[0] == 1 and args[1] == args[2] else 0
    return int(op != "roll" and set(args) == {1})
