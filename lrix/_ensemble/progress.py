"""The progress bar, on standard error."""

import sys
from typing import Self

from tqdm import tqdm

from lrix._ensemble.backlog import Entry

_LAYOUT = "{percentage:3.0f}% |{bar}| {desc} [{elapsed}, {remaining} left]"


class Progress:
    """The bar measures estimated seconds of work, since members differ greatly in length."""

    def __init__(self, entries: list[Entry], label: str, *, shown: bool) -> None:
        pieces = [piece for entry in entries for piece in entry.task]
        self._label, self._members = label, sum(len(piece.data) for piece in pieces if piece.kind == "member")
        self._finished, self._seconds = 0, sum(entry.seconds_done for entry in entries)
        watched = sys.stderr.isatty() or "ipykernel" in sys.modules
        self._bar = tqdm(
            total=sum(piece.seconds for piece in pieces) * (1 + 1e-9),
            initial=self._seconds,
            desc=self._text(""),
            bar_format=_LAYOUT,
            disable=not shown,
            mininterval=0.2 if watched else 30,
            maxinterval=60,
            miniters=0,
            smoothing=0,
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is None:
            self._bar.n = self._bar.total
        self._bar.close()

    def advance(self, seconds: float, members: int = 0) -> None:
        """Count work that is on disk."""
        self._seconds += seconds
        self._finished += members

    def show(self, under_way: float, cores: int, references: int) -> None:
        """`under_way` is the work that only the workers have so far. `references` are all that is being computed."""
        awaited = "workers" if not cores else references and f"{references:,} reference{'s' * (references > 1)}"
        self._bar.set_description_str(self._text(f"waiting for {awaited}" if awaited else ""), refresh=False)
        self._bar.update(max(min(self._seconds + under_way, self._bar.total) - self._bar.n, 0))

    def _text(self, note: str) -> str:
        count = f"{self._finished:,}/{self._members:,} members" if self._members else ""
        return ", ".join(filter(None, [self._label, count, note]))
