"""The progress bar, on standard error."""

import sys
import time
from typing import Self

from rich.console import Console
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from lrix._planning.pieces import Piece

_WATCHED_SECONDS, _LOGGED_SECONDS = 0.2, 30


class Progress:
    """The bar measures estimated seconds of work, since members differ greatly in length.

    In a terminal or a notebook it is one line that is drawn again and again. A log file gets a line now and then.
    """

    def __init__(self, pieces: list[Piece], label: str, shown: bool) -> None:
        self._label, self._shown = label, shown
        self._members, self._total = _members(pieces), _seconds(pieces)
        self._finished, self._stored, self._fraction, self._note = 0, 0.0, 0.0, ""
        self._watched = sys.stderr.isatty() or "ipykernel" in sys.modules
        self._console = Console(stderr=True, force_jupyter=False)  # in a notebook, rich's own display needs widgets
        self._began = self._drawn = time.monotonic()

    def __enter__(self) -> Self:
        self._draw()
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self._fraction = self._fraction if kind else 1
        self._draw(last=True)

    def advance(self, before: list[Piece], left: list[Piece]) -> None:
        """Count work that is on disk."""
        self._stored += _seconds(before) - _seconds(left)
        self._finished += _members(before) - _members(left)

    def show(self, under_way: float, cores: int, references: int) -> None:
        """`under_way` is the work that only the workers have so far. `references` are all that is being computed."""
        awaited = "workers" if not cores else references and f"{references:,} reference{'s' * (references > 1)}"
        self._note = f"waiting for {awaited}" if awaited else ""
        self._fraction = max(self._fraction, min((self._stored + under_way) / self._total, 1))
        if time.monotonic() - self._drawn > (_WATCHED_SECONDS if self._watched else _LOGGED_SECONDS):
            self._draw()

    def _draw(self, *, last: bool = False) -> None:
        self._drawn = time.monotonic()
        if self._shown:
            line = f"\r{self._line()}" + "\n" * last if self._watched else f"{self._line()}\n"
            print(line, end="", file=sys.stderr, flush=True)

    def _line(self) -> str:
        count = f"{self._finished:,}/{self._members:,} members" if self._members else ""
        spent, done = self._drawn - self._began, self._fraction
        times = f"[{_clock(spent)}, {_clock(spent * (1 - done) / done) if done else '?'} left]"
        row = Table.grid(padding=(0, 1), expand=True)
        for ratio in (None, 1, None):
            row.add_column(ratio=ratio, no_wrap=True)
        text = Text(f"{', '.join(filter(None, [self._label, count, self._note]))} {times}")
        row.add_row(f"{done:4.0%}", ProgressBar(total=1, completed=done), text)
        with self._console.capture() as drawn:
            self._console.print(row, width=self._console.width - 1)
        return drawn.get().rstrip("\n")


def _members(pieces: list[Piece]) -> int:
    return sum(len(piece) for piece in pieces if piece.kind == "member")


def _seconds(pieces: list[Piece]) -> float:
    return sum(piece.seconds for piece in pieces)


def _clock(seconds: float) -> str:
    minutes, seconds = divmod(int(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}" if minutes >= 60 else f"{minutes:02}:{seconds:02}"
