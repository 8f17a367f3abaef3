"""How many cores this process may keep busy."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path, PurePosixPath


def usable_cores(root: Path = Path("/")) -> int:
    """Those that it may run on, or the whole cores in its quota, which containers and batch systems set."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(min([cores, *_quotas(root)]), 1)


def _quotas(root: Path) -> Iterator[int]:
    for folder in _cgroups(root):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):  # of the versions 2 and 1
            with contextlib.suppress(OSError, ValueError):  # for no limit, one has "max" and the other −1
                quota, period = (int(word) for name in names for word in (folder / name).read_text().split())
                if quota > 0:
                    yield quota // period


def _cgroups(root: Path) -> Iterator[Path]:
    """Its groups and all above them, whose limits hold too. A container may show its own group as the topmost."""
    try:
        lines = (root / "proc/self/cgroup").read_text(errors="surrogateescape").splitlines()
    except OSError:
        return
    for line in lines:
        _, controllers, name = line.split(":", 2)
        if not controllers or "cpu" in controllers.split(","):
            group = PurePosixPath(name.lstrip("/"))
            for mount in (controllers, "cpu") if controllers else ("",):
                yield from (root / "sys/fs/cgroup" / mount / each for each in (group, *group.parents))
