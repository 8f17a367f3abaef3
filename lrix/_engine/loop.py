"""The time loop, as LLVM. It has the rows of a table called, holds no GIL and allocates nothing."""

import ctypes
import math
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any

import numpy as np

from lrix._engine import crew, system
from lrix._engine.algebra.graph import COUNT, OWN, RANDOM, TOLERANCE
from lrix._engine.batch import DIVERGED, FAILED, NOT_CONVERGED, OK, Batch, hashed
from lrix._engine.native import Library, once
from lrix._engine.routines import Cell, Number, Routine, module, record

# A row begins with the address of a function, or with one of these orders and its arguments. Every share of a step has
# the same orders. Each is obeyed once, when the calls before it have ended in all shares.
WAIT, ADD, MAXIMISE, SWAP = range(4)
_ORDER = 3  # the words of an order. In a stage they are followed by the bounds of the calls that come before it
# Rounding gives a real field an imaginary part, which nothing else in a step sees. Where the linear flow has growing
# modes it would grow without bound, so it is removed once in so many steps.
_MIRROR_EVERY = 8
_BEFORE, _WITHIN, _AFTER, _MIRRORS = range(4)  # the blocks of a step: three about its iteration, and that removal
_MASS, _CHANGE, _SCALE, _ITERATE = range(4)  # the tests of a program

# `blocks` and `tests` lead to addresses: where each block's stages or each test's places begin, and the last ones end.
_Plan = record("signals alarm table numbers numbers_each blocks tests most_rounds")
# One call. `places` has so many `fields` for each member, and `snapshots` is [member, room, components, doubles].
_Job = record(
    " ".join(Batch._fields) + " fields members member_count last stops stop_count snapshots room components doubles"
)


def _shares(plan: Any) -> Number:
    return plan.signals.fields(crew.Signals).shares.get()


def _set_number(f: Routine, plan: Any, place: Number | int, value: Number) -> None:
    with f.each(0, _shares(plan)) as share:
        plan.numbers.reals[share * plan.numbers_each + place] = value


def _join(f: Routine, plan: Any, order: Number, place: Number) -> None:
    """The shares of a sum or a maximum, always in the same order."""
    total = f.variable(plan.numbers.reals[place])
    with f.each(1, _shares(plan)) as share:
        x = plan.numbers.reals[share * plan.numbers_each + place]
        total.set((total + x).where(order.equals(ADD), x.where((x > total) | ~x.equals(x), total)))
    _set_number(f, plan, place, total)


def _run(f: Routine, plan: Any, first: int, last: Number | int) -> None:
    """The blocks from the first to the last."""
    with f.each(plan.blocks[first], plan.blocks[last + 1].get(), 8 * (_ORDER + _shares(plan) + 1)) as stage:
        crew.run_phase(f, plan.signals, stage + 8 * _ORDER)
        order, a, b = stage[0], stage[1], stage[2]
        with f.when(order.equals(SWAP)):
            plan.table[a], plan.table[b] = plan.table[b].get(), plan.table[a].get()
        with f.when(order.equals(ADD) | order.equals(MAXIMISE)):
            _join(f, plan, order, a)


def _total(f: Routine, plan: Any, test: int) -> Number:
    total = f.variable(0.0)
    with f.each(plan.tests[test], plan.tests[test + 1], 8) as place:
        total.set(total + plan.numbers.reals[place[0]])
    return total


def _iterate(f: Routine, plan: Any, status: Cell, rounds: Cell) -> None:
    with f.each(1, plan.most_rounds + 1) as count:
        _run(f, plan, _WITHIN, _WITHIN)
        change, scale, iterate = (_total(f, plan, test) for test in (_CHANGE, _SCALE, _ITERATE))
        allowed = plan.numbers.reals[TOLERANCE] * scale.at_least(0.25 * iterate)
        settled = (change <= allowed) & (allowed < math.inf)
        status.set(f.number(OK).where(settled, NOT_CONVERGED))
        rounds.set((rounds + count).where(settled, rounds))
        f.leave_if(settled | ~(change + allowed < math.inf))


def _step(f: Routine, plan: Any, job: Any, b: Number) -> None:
    n, status = job.valid[b], job.status[b]
    _set_number(f, plan, COUNT, n.as_real())
    _set_number(f, plan, RANDOM, hashed(job.seed[b], n))
    _run(f, plan, _BEFORE, _BEFORE)
    _iterate(f, plan, status, job.rounds[b])
    _run(f, plan, _AFTER, f.number(_MIRRORS).where(((n + 1) % _MIRROR_EVERY).equals(0), _AFTER))
    with f.when(status.equals(OK) & ~(_total(f, plan, _MASS) <= job.ceiling.reals[b])):
        status.set(DIVERGED)
    with f.when(plan.alarm > 0):
        status.set(FAILED)


def _take_snapshot(f: Routine, plan: Any, job: Any, b: Number, stop: Number) -> None:
    size = 8 * job.doubles
    with f.each(0, job.components) as i:
        f.call("memmove", job.snapshots + ((b * job.room + stop) * job.components + i) * size, plan.table[i], size)


def _advance_member(f: Routine, plan: Any, job: Any, b: Number) -> None:
    n, status, stop = job.valid[b], job.status[b], f.variable(0)
    status.set(OK)
    _set_number(f, plan, OWN, job.number.reals[b])
    with f.each(0, job.stop_count) as i:
        f.leave_if(job.stops[i] > n)
        stop.set(i + 1)
    with f.repeat():
        f.leave_if(n >= job.last)
        _step(f, plan, job, b)
        f.leave_if(~status.equals(OK))
        n.set(n + 1)
        with f.when(stop < job.stop_count), f.when(n.equals(job.stops[stop])):
            _take_snapshot(f, plan, job, b, stop)
            stop.set(stop + 1)


def _advance() -> Routine:
    f = Routine("advance", 2)
    plan, job = f.arguments[0].fields(_Plan), f.arguments[1].fields(_Job)
    with f.each(0, job.member_count) as i:
        b = job.members[i].get()
        places = job.places + 8 * b * job.fields
        f.call("memmove", plan.table, places, 8 * job.fields)
        began = crew.begin(f, plan.signals)
        _advance_member(f, plan, job, b)
        crew.charge(f, plan.signals, began, job.seconds + 8 * b * _shares(plan))
        f.call("memmove", places, plan.table, 8 * job.fields)
        f.leave_if(plan.alarm > 0)
    return f


def source(*, windows: bool = system.WINDOWS) -> str:
    return module([_advance(), *crew.routines(), *system.routines(windows=windows)])


@once
def _compiled() -> tuple[Any, Any, Library]:
    library, kind = Library(source()), ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p)
    return kind(library.address("advance")), kind(library.address("help")), library


def _cut(rows: np.ndarray) -> tuple[list[list[int]], list[np.ndarray]]:
    """A share's orders in a block, and the calls before each. It ends with an order, unless it is empty."""
    ends = np.flatnonzero(rows[:, 0] <= SWAP).tolist()
    orders = rows[ends, :_ORDER].tolist()
    if len(rows) and rows[-1, 0] > SWAP:
        orders, ends = [*orders, [WAIT, 0, 0]], [*ends, len(rows)]
    return orders, [rows[before + 1 : end] for before, end in pairwise([-1, *ends])]


class Loop:
    """A step that is cut into shares, and the threads that take them.

    Attributes:
        table: The addresses of the buffers, of which the first are those of the member whose turn it is.
        numbers: [share, number].
        alarm: The address of a whole number, which a call sets to 1 if it fails.
    """

    def __init__(self, addresses: list[int], numbers: list[float], shares: int, threads: int) -> None:
        self.table = np.array(addresses, np.int64)
        self.numbers = np.tile([*numbers, *[0.0] * (crew.LINE_BYTES // 8)], (shares, 1))
        lines = np.zeros((crew.lines(shares) + 1) * crew.LINE_BYTES, np.uint8)
        self._signals = signals = crew.Signals.from_buffer(lines.data, -lines.ctypes.data % crew.LINE_BYTES)
        signals.shares, signals.threads, signals.hands = shares, threads, threads
        self._plan = _Plan(ctypes.addressof(signals), 0, self.table.ctypes.data, self.numbers.ctypes.data)
        self._plan.numbers_each = self.numbers.shape[1]
        self.alarm = ctypes.addressof(self._plan) + _Plan.alarm.offset
        self._helpers = ThreadPoolExecutor(threads - 1, "lrix-helper") if threads > 1 else None
        self._keep: list[np.ndarray] = []

    def load(self, shares: list[list[np.ndarray]], most_rounds: int, tests: list[list[int]]) -> None:
        """Take each share's rows in each of the four blocks, and the places of the numbers that each test adds up."""
        blocks = []
        for block in zip(*shares, strict=True):
            orders, calls = zip(*map(_cut, block), strict=True)
            assert all(others == orders[0] for others in orders), "the shares do not meet alike"
            stages = zip(orders[0], zip(*calls, strict=True), strict=True)
            blocks.append([word for order, phase in stages for word in (*order, *self._lay_out(phase))])
        self._plan.blocks = self._hold(self._lay_out(blocks))
        self._plan.tests = self._hold(self._lay_out(tests))
        self._plan.most_rounds = most_rounds

    def _hold(self, words: Any) -> int:
        self._keep.append(np.asarray(words, np.int64))
        return self._keep[-1].ctypes.data

    def _lay_out(self, parts: Any) -> list[int]:
        """Put these one after another. The result is where each begins, and where the last ends."""
        parts = [np.asarray(part, np.int64).ravel() for part in parts]
        return np.cumsum([self._hold(np.concatenate(parts)), *(part.nbytes for part in parts)]).tolist()

    def advance(self, batch: Batch, members: np.ndarray, last: int, stops: np.ndarray, snapshots: np.ndarray) -> bool:
        """Take each of `members` on to step `last`, or until it is lost. The result is false if a call has failed."""
        arrays = batch._asdict() | {"members": members, "stops": stops, "snapshots": snapshots}
        assert all(x.flags.c_contiguous and x.itemsize == 8 for x in arrays.values())
        assert batch.seconds.shape[1] == len(self.numbers)
        job = _Job(**{name: x.ctypes.data for name, x in arrays.items()})
        job.fields, job.member_count, job.last, job.stop_count = batch.places.shape[1], len(members), last, len(stops)
        job.room, job.components, job.doubles = snapshots.shape[1:]
        self._plan.alarm, self._signals.open = 0, 1
        advance, assist, _ = _compiled()
        try:
            for me in range(1, self._signals.threads):
                assert self._helpers
                self._helpers.submit(assist, ctypes.byref(self._signals), me)  # which keeps them for a late helper
            advance(ctypes.byref(self._plan), ctypes.byref(job))
        finally:
            self._signals.open = 0
        return not self._plan.alarm
