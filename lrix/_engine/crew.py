"""How threads share the calls of a step.

The calls between two meetings are a phase, and every phase is cut into the same number of shares. The leader, which is
the thread that runs the time loop, announces a phase. Then it and its helpers each claim their own share, and after
that any which is still free. So the leader never waits for a helper that has yet to begin. The numbers depend on how
the shares are cut, and never on who takes them.

A helper that loses its core in the middle of a share does hold up the leader. So the leader counts the time for which
it does not run. While that is too much it halves the crew, down to itself, and later it tries the whole crew again.

Why this holds under weak memory order, as on ARM. Threads meet only through atomic operations on the signals:

- The leader writes all that a phase reads, and then releases `phase`. A helper acquires `phase` before it claims.
- A claim raises the share's `claimed` to the phase atomically, so one thread alone finds it lower. A helper that is
  late by a phase finds it no lower, and touches nothing else.
- Whoever has run a share releases its `done`. The leader acquires every `done` before it reads a result, or announces
  the next phase. These edges chain, so each share sees all that any share of an earlier phase wrote.
"""

from collections.abc import Callable
from typing import Any

from lrix._engine import system
from lrix._engine.routines import Number, Routine, record
from lrix._engine.writing.vectors import ROW

ROW_BYTES = 8 * len(ROW)
LINE_BYTES = 128  # signals that different threads write lie so far apart, in cache lines of their own

# The first line of signals. `bounds` is the address of the addresses at which each share's rows begin, and at which
# the last one's end. Threads from `hands` on stay out, and helpers go home unless it is `open`.
Signals = record("shares threads hands open phase bounds")
# The second line is the leader's own: the two clocks at its last review, and when its losses will be made good.
_Books = record("wall cpu even")
# Then each share has a line. `spent` is CPU time of the helper of that number, which the leader has yet to collect.
_Share = record("claimed done spent")

# In nanoseconds:
_SPIN = 50_000  # a thread that waits spins for as long as it has just worked, and this much more. Then it sleeps
_LONGEST_NAP = 1_000_000
_REVIEW = 500_000  # between two readings of the CPU time, which take a system call
_PENALTY = 8  # the leader may lose one part in so many of its time
_GRACE = 50_000_000 + _PENALTY * system.CPU_TICK  # the most good time that is set against a loss
_LONGEST_PENALTY = 2_000_000_000


def lines(shares: int) -> int:
    """Of signals."""
    return 2 + shares


def _share(signals: Number, number: Number) -> Any:
    return (signals + LINE_BYTES * (2 + number)).fields(_Share)


def _call_rows(f: Routine, start: Number, stop: Number) -> None:
    with f.each(start, stop, ROW_BYTES) as row:
        f.call(row[0], row)


def _wait(f: Routine, until: Callable[[], Number], since: Number, worked: Number) -> None:
    with f.repeat():
        f.leave_if(until())
        waited = f.call("wall_time") - since
        with f.when(waited > worked + _SPIN):
            f.call("nap", (waited // 4).at_most(_LONGEST_NAP))


def _take_shares() -> Routine:
    f = Routine("take_shares", 3)
    address, me, phase = f.arguments
    signals = address.fields(Signals)
    with f.each(me, me + signals.shares) as turn:
        share = _share(address, number := turn % signals.shares)
        with f.when(share.claimed.acquire() < phase), f.when(share.claimed.update("max", phase) < phase):
            _call_rows(f, signals.bounds[number], signals.bounds[number + 1].get())
            share.done.release(phase)
    return f


def _review(f: Routine, address: Number) -> None:
    """Each moment that the leader has lost with helpers about takes `_PENALTY` moments to make good."""
    signals, books = address.fields(Signals), (address + LINE_BYTES).fields(_Books)
    now = f.call("wall_time")
    with f.when((elapsed := now - books.wall) > _REVIEW):
        cpu = f.call("cpu_time")
        with f.when(signals.hands > 1):
            penalty = _PENALTY * (elapsed - (cpu - books.cpu))
            books.even.set((books.even.at_least(now - _GRACE) + penalty).at_most(now + _LONGEST_PENALTY))
            with f.when((books.even > now) & (penalty > elapsed)):
                signals.hands.release(signals.hands // 2)
        with f.when(books.even <= now):
            signals.hands.release(signals.threads)
        books.wall.set(now)
        books.cpu.set(cpu)


def _lead() -> Routine:
    f = Routine("lead", 2)
    address, bounds = f.arguments
    signals = address.fields(Signals)
    with f.when(signals.hands.equals(1)):
        _call_rows(f, bounds[0], bounds[signals.shares].get())
    with f.when(signals.hands > 1):
        began, phase = f.call("wall_time"), signals.phase + 1
        signals.bounds.set(bounds)
        signals.phase.release(phase)
        f.call("take_shares", address, 0, phase)
        ended = f.call("wall_time")
        with f.each(0, signals.shares) as number:
            _wait(f, lambda: _share(address, number).done.acquire().equals(phase), ended, ended - began)
    _review(f, address)
    return f


def _help() -> Routine:
    f = Routine("help", 2)
    address, me = f.arguments
    signals, spent = address.fields(Signals), _share(address, me).spent
    phase, worked, ended = f.variable(0), f.variable(0), f.variable(f.call("wall_time"))
    wall, cpu = f.variable(ended), f.variable(f.call("cpu_time"))

    def is_closed() -> Number:
        return signals.open.acquire().equals(0)

    def is_wanted() -> Number:
        return (signals.phase.acquire() > phase) & (me < signals.hands.acquire())

    with f.repeat():
        _wait(f, lambda: is_wanted() | is_closed(), ended, worked)
        closed = is_closed()
        with f.when(closed | (ended - wall > _REVIEW)):
            spent.update("add", (now := f.call("cpu_time")) - cpu)
            wall.set(ended)
            cpu.set(now)
        f.leave_if(closed)
        began = f.call("wall_time")
        phase.set(signals.phase.acquire())
        f.call("take_shares", address, me, phase)
        ended.set(f.call("wall_time"))
        worked.set(ended - began)
    return f


def routines() -> list[Routine]:
    """Among them `help(signals, me)`, which is all that a helper does."""
    return [_take_shares(), _lead(), _help()]


def begin(f: Routine, address: Number) -> Number:
    """The leader takes up a member. The result is its CPU time."""
    books, cpu = (address + LINE_BYTES).fields(_Books), f.call("cpu_time")
    books.wall.set(f.call("wall_time"))
    books.cpu.set(cpu)
    return cpu


def run_phase(f: Routine, address: Number, bounds: Number) -> None:
    """The leader has all shares of a phase run."""
    signals = address.fields(Signals)
    start, stop, alone = bounds[0].get(), bounds[signals.shares].get(), signals.threads.equals(1)
    with f.when(alone):
        _call_rows(f, start, stop)
    with f.when(~alone & (start < stop)):
        f.call("lead", address, bounds)


def charge(f: Routine, address: Number, began: Number, seconds: Number) -> None:
    """Add each thread's CPU time since `begin` to `seconds[thread]`. A helper's last moments go to the next member."""
    seconds.reals[0] += 1e-9 * (f.call("cpu_time") - began)
    with f.each(1, address.fields(Signals).threads) as thread:
        seconds.reals[thread] += 1e-9 * _share(address, thread).spent.update("xchg", 0)
