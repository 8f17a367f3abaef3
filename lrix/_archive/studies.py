"""The study that an archive holds."""

import os
from typing import Any

from lrix._archive.opening import absolute, require_layout
from lrix._study.study import Study


def study_of(path: str | os.PathLike[str], **changes: Any) -> Study:
    layout = require_layout(absolute(path))
    datum = None if layout.datum is None else (layout.datum, layout.grid, layout.attrs["initial"])
    return Study._from_stored(layout.attrs["study"], datum, **changes)
