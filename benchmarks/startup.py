"""Waits that a user notices: start-up, the quickstart, and Ctrl-C."""

import compileall
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from measuring import header, row, seconds

SOLVE = "import lrix; lrix.solve(lrix.initial.rough(lrix.Grid(256), 2, 0), tau=0.01, t_end=1)"
COMPILE = """
import time, lrix
u0, times = lrix.initial.rough(lrix.Grid(256), 2, 0), []
for name in lrix.schemes():
    start = time.perf_counter()
    lrix.solve(u0, name, tau=0.01, t_end=0.02)
    times.append(time.perf_counter() - start)
print(times[0], sorted(times[1:])[len(times) // 2], max(times[1:]))
"""
ENDLESS = 'scheme = "slri1"\nalpha = 2\ntau = 1e-9\nt_end = 1\ngrid = 1024\n'


def against_the_last_release(repeats: int = 5) -> None:
    """A small solve in a new process, here and at commit bf6c4d3 by turns. Both have bytecode, as if installed."""
    root = Path(__file__).parent.parent
    with tempfile.TemporaryDirectory() as folder:
        now, then = Path(folder, "now"), Path(folder, "then")
        shutil.copytree(root / "lrix", now / "lrix")
        then.mkdir()
        tar = subprocess.check_output(["git", "archive", "bf6c4d3", "lrix"], cwd=root)
        subprocess.run(["tar", "-x"], input=tar, cwd=then, check=True)
        compileall.compile_dir(folder, quiet=1)

        def solve_in(tree: Path) -> float:
            environment = os.environ | {"LRIX_CACHE_DIR": str(tree / "cache")}
            return seconds(
                partial(subprocess.run, [sys.executable, "-c", SOLVE], cwd=tree, env=environment, check=True)
            )

        cold, *warm = [(solve_in(now), solve_in(then)) for _ in range(1 + repeats)]
    header("a small `solve` in a new process", "seconds", "lrix 0.2, s", "ratio")
    for name, (new, old) in [("with an empty cache", cold), ("once compiled", map(min, zip(*warm, strict=True)))]:
        row(name, f"{new:.2f}", f"{old:.2f}", f"{new / old:.2f}")
    print()


if __name__ == "__main__":
    against_the_last_release()
    header("action", "seconds")
    with tempfile.TemporaryDirectory() as folder:
        cold = os.environ | {"LRIX_CACHE_DIR": folder}
        first, median, most = map(float, subprocess.check_output([sys.executable, "-c", COMPILE], env=cold).split())
        row("compiling the first scheme, with the time loop", f"{first:.2f}")
        row("compiling another: the median, and the most", f"{median:.2f}, {most:.2f}")
    with tempfile.TemporaryDirectory() as folder:
        options = {"cwd": folder, "env": os.environ | {"LRIX_CACHE_DIR": folder}, "stdout": subprocess.DEVNULL}
        call = partial(subprocess.run, check=True, stderr=subprocess.DEVNULL, **options)
        command = [sys.executable, "-m", "lrix"]
        for name, arguments, repeats in [
            ("`lrix run quickstart`, compilation included", [*command, "run", "quickstart"], 1),
            ("`lrix run quickstart`, once compiled", [*command, "run", "quickstart", "--overwrite"], 1),
            ("`lrix --help`", [*command, "--help"], 3),
        ]:
            row(name, f"{seconds(partial(call, arguments), repeats):.2f}")
        Path(folder, "endless.toml").write_text(ENDLESS)
        signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job would pass on "ignore"
        with subprocess.Popen([*command, "run", "endless.toml"], stderr=subprocess.DEVNULL, **options) as process:
            time.sleep(6)
            process.send_signal(signal.SIGINT)
            row("Ctrl-C, in a member that would run for hours", f"{seconds(process.wait):.2f}")
            assert process.returncode == 130
