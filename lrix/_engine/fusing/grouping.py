"""Which jobs share a pass, and in which order the passes run. `schedule` has an example."""

from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass, field
from typing import NamedTuple

from lrix._engine.algebra.graph import EITHER, MODES, NODES, REDUCTIONS, Node, ordered

BETWEEN = ("transform", "roll", *REDUCTIONS)  # one pass feeds these, and a later one gets the result


class Job(NamedTuple):
    value: Node
    target: Node | int  # the operation between passes that it feeds, or the variable that it is assigned to


@dataclass(eq=False)
class Group:
    """The jobs of one pass. At even times that is over the modes, and at odd ones over the nodes."""

    time: int
    jobs: list[Job]
    touched: set[Node] = field(default_factory=set)  # all that its jobs need, and the variables that they overwrite
    args: list["Group"] = field(default_factory=list)  # the groups that must come before it

    @property
    def space(self) -> int:
        return self.time % 2


def _first_time(space: int, earliest: int) -> int:
    return earliest + (earliest + space) % 2


def by_time(inputs: dict[Node, int], outputs: dict[int, Node], sums: list[Node], nodal: Container[int]) -> list[Group]:
    """Every operation between passes is fed as early as can be. Variables are assigned once nothing else reads them."""
    ready: dict[Node, int] = {}
    jobs: dict[int, list[Job]] = defaultdict(list)
    for node in ordered([*outputs.values(), *sums], inputs):
        args = () if node in inputs else node.args
        ready[node] = max((ready[arg] for arg in args), default=0)
        if args and node.op in BETWEEN:
            at_nodes = node.space == MODES if node.op == "transform" else args[0].space == NODES
            time = _first_time(NODES if at_nodes else MODES, ready[node])
            jobs[time].append(Job(args[0], node))
            ready[node] = time + 1
    for space in (MODES, NODES):
        assigned = [Job(node, slot) for slot, node in outputs.items() if (slot in nodal) == (space == NODES)]
        end = max([0, *(time for time in jobs if time % 2 == space), *(ready[job.value] for job in assigned)])
        jobs[_first_time(space, end)] += assigned
    return [Group(time, jobs[time]) for time in sorted(jobs) if jobs[time]]


def _is_shared(node: Node) -> bool:
    """Whether jobs that both need this value had better have one pass."""
    return node.space < EITHER or (node.space == EITHER and node.op in ("call", "turn"))


def separate(timed: list[Group], inputs: dict[Node, int]) -> list[Group]:
    """Jobs of one time that share no field get passes of their own, and these run depth first.

    So a component stays in the cache from one pass to the next, as long as it does not meet another.
    """

    def overwritten(jobs: list[Job]) -> set[Node]:
        return {node for node, slot in inputs.items() if any(slot == job.target for job in jobs)}

    def must_precede(first: Group, then: Group) -> bool:
        feeds = any(job.target in then.touched for job in first.jobs)
        return first.time < then.time and (feeds or not first.touched.isdisjoint(overwritten(then.jobs)))

    leaves = {job.target for group in timed for job in group.jobs} | set(inputs)
    groups: list[Group] = []
    for time, job in ((group.time, job) for group in timed for job in group.jobs):
        touched = {*ordered([job.value], leaves), *overwritten([job])}
        near = [other for other in groups if other.time == time and any(map(_is_shared, other.touched & touched))]
        joined = [*(earlier for other in near for earlier in other.jobs), job]
        groups = [other for other in groups if other not in near]
        groups.append(Group(time, joined, touched.union(*(other.touched for other in near))))
    for group in groups:
        group.args = [other for other in groups if must_precede(other, group)]
    return ordered(sorted(groups, key=lambda group: -group.time))
