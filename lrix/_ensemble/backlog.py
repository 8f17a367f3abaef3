"""The work that no worker has yet: what can start, what waits for a reference, and what goes on from a checkpoint."""

import heapq
import itertools
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from lrix._archive.checkpoints import Checkpoint, find_checkpoints
from lrix._base.version import __version__
from lrix._ensemble.plan import Piece, Task
from lrix._ensemble.work import Work


@dataclass(order=True)
class Entry:
    """A task and its turn, the lowest first. With a checkpoint, it is one piece: the members of that checkpoint."""

    rank: int
    task: Task = field(compare=False)
    checkpoint: Checkpoint | None = field(default=None, compare=False)

    @property
    def nbytes(self) -> int:
        return sum(piece.nbytes for piece in self.task)

    @property
    def seconds_done(self) -> float:
        return self.checkpoint.done * self.task[0].seconds if self.checkpoint else 0.0


def subset(piece: Piece, which: slice | np.ndarray | list[int]) -> Piece:
    return replace(piece, data=piece.data[which])


def checkpoint_of(work: Work, piece: Piece, done: float, *, finished: bool = False) -> Checkpoint:
    return Checkpoint(work.folder, _identity(work, piece), _members(work, piece), done, finished)


def _identity(work: Work, piece: Piece) -> str:
    return f"lrix {__version__}, {piece.kind}, {work.identity(piece)}"


def _members(work: Work, piece: Piece) -> list[str]:
    columns = {name: column.tolist() for name, column in sorted(work.job(piece, False).labels.items())}
    return [repr({name: column[i] for name, column in columns.items()}) for i in range(len(piece.data))]


def restored(work: Work, tasks: list[Task]) -> list[Entry]:
    """The tasks in their order, with the members of each checkpoint taken out and put first among their kind."""
    checkpoints = defaultdict(list)
    for checkpoint in find_checkpoints(work.folder):
        checkpoints[checkpoint.identity].append(checkpoint)
    if not checkpoints:
        return [Entry(rank, task) for rank, task in enumerate(tasks)]
    tasks = [list(task) for task in tasks]
    places = defaultdict(list)
    for task in tasks:
        for i, piece in enumerate(task):
            places[_identity(work, piece)].append((task, i))
    found: list[tuple[Task, Checkpoint | None]] = []
    for identity in checkpoints.keys() & places.keys():
        wanted = {member for checkpoint in checkpoints[identity] for member in checkpoint.members}
        missing = {
            member: (task[i], position)
            for task, i in places[identity]
            for member, position in zip(_members(work, task[i]), task[i].data, strict=True)
            if member in wanted
        }
        taken: list[int] = []
        for checkpoint in checkpoints[identity]:
            if all(member in missing for member in checkpoint.members):
                pieces, data = zip(*(missing.pop(member) for member in checkpoint.members), strict=True)
                found.append(([replace(pieces[0], data=np.array(data))], checkpoint))
                taken += data
        for task, i in places[identity]:
            task[i] = subset(task[i], ~np.isin(task[i].data, taken))
    found += [(rest, None) for task in tasks if (rest := [piece for piece in task if len(piece.data)])]
    found.sort(key=lambda pair: pair[0][0].kind != "reference")
    return [Entry(rank, *pair) for rank, pair in enumerate(found)]


class Backlog:
    """Entries by rank.

    Attributes:
        ready: A heap of those that can start.
        blocked: A heap of those that need a reference which is still to come.
    """

    def __init__(self, work: Work, tasks: list[Task]) -> None:
        self._work = work
        self.ready: list[Entry] = []
        self.blocked: list[Entry] = []
        made = self._references(piece for piece in itertools.chain(*tasks) if piece.kind == "reference")
        # The last place stands for all references beyond those that are made here.
        self._unready = np.zeros(made.max(initial=-1) + 2, bool)
        self._failed = self._unready.copy()
        self._unready[made] = True

    @property
    def references_left(self) -> int:
        return int(self._unready.sum())

    def _references(self, pieces: Iterable[Piece]) -> np.ndarray:
        return np.concatenate([np.empty(0, int), *map(self._work.references, pieces)]).astype(int)

    def is_ready(self, task: Task) -> bool:
        return task[0].kind == "reference" or not self._unready.take(self._references(task), mode="clip").any()

    def viable(self, piece: Piece) -> np.ndarray:
        """A mask of the members whose reference has not failed. The others stay pending."""
        failed = self._failed.take(self._references([piece]), mode="clip")
        return ~failed if len(failed) else np.ones(len(piece.data), bool)

    def push(self, entry: Entry) -> None:
        heapq.heappush(self.ready if self.is_ready(entry.task) else self.blocked, entry)

    def settle(self, references: Task, failed: np.ndarray) -> None:
        """Note that these references are stored."""
        self._unready[self._references(references)] = False
        self._failed[np.asarray(failed, int)] = True
        blocked, self.blocked = self.blocked, []
        for entry in blocked:
            self.push(entry)
