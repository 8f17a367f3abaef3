"""The progress bar, on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

from lrix._ensemble.plan import Piece, Task

_LAYOUT = "{percentage:3.0f}% |{bar}| {desc} [{elapsed}, {remaining} left]"


@contextmanager
def progress_bar(pieces: list[Piece], shown: bool) -> Iterator[Callable[[Task, int], None]]:
    """Yield `report(finished task, cores)`. The bar measures estimated work, since members differ greatly in length."""

    def members(work: list[Piece]) -> int:
        return sum(len(piece.data) for piece in work if piece.kind == "member")

    done, total = 0, members(pieces)
    watched = sys.stderr.isatty() or "ipykernel" in sys.modules
    with tqdm(
        total=sum(piece.seconds for piece in pieces) * (1 + 1e-9),
        desc=f"0/{total:,} members",
        bar_format=_LAYOUT,
        disable=not shown,
        mininterval=0.2 if watched else 30,
        maxinterval=60,
        miniters=0,
        smoothing=0,
    ) as bar:

        def report(task: Task, cores: int) -> None:
            nonlocal done
            done += members(task)
            bar.set_description_str(f"{done:,}/{total:,} members{'' if cores else ', waiting for workers'}", False)
            bar.update(sum(piece.seconds for piece in task))

        yield report
        bar.n = bar.total
