"""Which jobs share a pass, and in which order the passes run."""

from dataclasses import dataclass, field

from lrix._engine.graph import EITHER, Node, ordered

Job = tuple[Node, Node | int]  # a value, and what or which variable it feeds


@dataclass(eq=False)
class Group:
    time: int
    jobs: list[Job]
    touched: set[Node]  # all that its jobs need, and the variables that they overwrite
    args: list["Group"] = field(default_factory=list)  # the groups that must come before it


def _is_shared(node: Node) -> bool:
    """Whether jobs that both need this value had better have one pass."""
    return node.space < EITHER or (node.space == EITHER and node.op in ("call", "turn"))


def separate(jobs: dict[int, list[Job]], inputs: dict[Node, int]) -> list[tuple[int, list[Job]]]:
    """Jobs of one time that share no field get passes of their own, and these run depth first.

    So a component stays in the cache from one pass to the next, as long as it does not meet another.
    """
    fed = {target for found in jobs.values() for _, target in found if isinstance(target, Node)}
    leaves = fed | set(inputs)
    groups: list[Group] = []
    for time in sorted(jobs):
        for value, target in jobs[time]:
            touched = {*ordered([value], leaves), *(node for node, slot in inputs.items() if slot == target)}
            near = [other for other in groups if other.time == time and any(map(_is_shared, other.touched & touched))]
            joined = [*(job for other in near for job in other.jobs), (value, target)]
            groups = [other for other in groups if other not in near]
            groups.append(Group(time, joined, touched.union(*(other.touched for other in near))))
    for group in groups:
        overwritten = {node for node, slot in inputs.items() if any(slot == target for _, target in group.jobs)}
        group.args = [
            other
            for other in groups
            if other.time < group.time
            and (other.touched & overwritten or any(target in group.touched for _, target in other.jobs))
        ]
    return [(group.time, group.jobs) for group in ordered(sorted(groups, key=lambda group: -group.time))]
