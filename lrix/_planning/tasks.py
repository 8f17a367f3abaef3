"""Cutting the work into tasks, longest first."""

import math
from dataclasses import dataclass, field

import numpy as np

from lrix._archive.variables import Kind
from lrix._planning.pieces import Piece

# A task is long enough to hide dask's overhead and short enough that a crash loses little.
_TASK_SECONDS = (0.3, 5.0)
_TASKS_PER_CORE = 30
_TASK_BYTES = 2**24


@dataclass(order=True)
class Task:
    """Pieces of one kind that go to a worker together. The lowest `rank` goes first."""

    rank: int
    pieces: list[Piece] = field(compare=False)

    @property
    def kind(self) -> Kind:
        return self.pieces[0].kind

    @property
    def seconds(self) -> float:
        return sum(piece.seconds for piece in self.pieces)

    @property
    def nbytes(self) -> int:
        return sum(piece.nbytes for piece in self.pieces)


def into_tasks(pieces: list[Piece], cores: int) -> list[Task]:
    """Split long pieces and bundle short ones. The last tasks shrink, so that cores end together."""
    remaining = sum(piece.seconds for piece in pieces)
    target = float(np.clip(remaining / cores / _TASKS_PER_CORE, *_TASK_SECONDS))
    tasks: list[Task] = []
    seconds, nbytes = math.inf, 0
    for piece in sorted(pieces, key=lambda piece: (piece.kind != "reference", not piece.goes_on, -piece[:1].seconds)):
        one = piece[:1]
        while piece:
            fair = min(target, max(remaining / cores, _TASK_SECONDS[0])) / one.seconds
            count = max(min(int(fair), _TASK_BYTES // one.nbytes), 1)
            cut, piece = piece[:count], piece[count:]
            seconds, nbytes, remaining = seconds + cut.seconds, nbytes + cut.nbytes, remaining - cut.seconds
            if seconds > target or nbytes > _TASK_BYTES or tasks[-1].kind != cut.kind:
                tasks.append(Task(len(tasks), []))
                seconds, nbytes = cut.seconds, cut.nbytes
            tasks[-1].pieces.append(cut)
    return tasks
