"""The releases, and the files that each one wrote. Those are never written again."""

import json
import runpy
import shutil
from functools import cached_property
from pathlib import Path

import numpy as np


class Release:
    def __init__(self, commit):
        self.commit, self.folder = commit, Path(__file__).parent.parent / "fixtures" / f"release-{commit}"
        self.interface = json.loads((self.folder / "interface.json").read_text())
        with np.load(self.folder / "numbers.npz") as file:
            self.numbers = dict(file)

    @cached_property
    def maker(self):
        """The names in the script that wrote the files."""
        return runpy.run_path(str(self.folder / "make.py"))

    def copy(self, tmp_path):
        return shutil.copytree(self.folder, tmp_path / "stored")

    def opened(self, archive):
        """What the release read from an archive: the dimensions and values of each variable, and the attributes."""
        with np.load(self.folder / "opened.npz") as file:
            was = {key.removeprefix(f"{archive}/"): file[key] for key in file if key.startswith(f"{archive}/")}
        variables = {key: (tuple(was[f"{key}/dims"].tolist()), was[key]) for key in was if f"{key}/dims" in was}
        return variables, {key.removeprefix("attrs/"): value for key, value in was.items() if key.startswith("attrs/")}


FIRST, SECOND = RELEASES = [Release("8895492"), Release("bf6c4d3")]


def named(value):
    """For the ids of tests."""
    return value.commit if isinstance(value, Release) else "-".join(value) if isinstance(value, dict) else None
