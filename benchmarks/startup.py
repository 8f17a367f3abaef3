"""Waits that a user notices: start-up, the quickstart, and Ctrl-C."""

import compileall
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
from measuring import header, row, seconds

ROOT = Path(__file__).parent.parent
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
# The command, noting the CPU time of all steps. An archive has only that of the members, and not of the references.
TIMED_RUN = """
import atexit, pathlib, time
from lrix._cli import main
from lrix._engine import loop
from lrix._engine.machine import Machine
advance, times = Machine.advance, []
def timed(*arguments, **options):
    getattr(loop, "compiled", bool)()  # lrix 0.2 would load its time loop within the first call
    start = time.thread_time()
    result = advance(*arguments, **options)
    times.append(time.thread_time() - start)
    return result
Machine.advance = timed
atexit.register(lambda: pathlib.Path("steps").write_text(str(sum(times))))
main()
"""
ENDLESS = 'scheme = "slri1"\nalpha = 2\ntau = 1e-9\nt_end = 1\ngrid = 1024\n'


@contextmanager
def now_and_then() -> Iterator[list[Path]]:
    """This lrix and that of commit bf6c4d3, each in a folder of its own. Both have bytecode, as if installed."""
    with tempfile.TemporaryDirectory() as folder:
        now, then = Path(folder, "now"), Path(folder, "then")
        shutil.copytree(ROOT / "lrix", now / "lrix")
        then.mkdir()
        tar = subprocess.check_output(["git", "archive", "bf6c4d3", "lrix"], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=tar, cwd=then, check=True)
        compileall.compile_dir(folder, quiet=1)
        yield [now, then]


def python_in(tree: Path, *arguments: str) -> float:
    """Run Python there, with the tree's own cache. Returns the CPU seconds of all its threads."""
    environment, before = os.environ | {"LRIX_CACHE_DIR": str(tree / "cache")}, os.times()
    subprocess.run([sys.executable, *arguments], cwd=tree, env=environment, check=True, capture_output=True)
    return sum(os.times()[2:4]) - sum(before[2:4])


def compare(name: str, *rounds: Sequence[float]) -> None:
    new, old = map(min, zip(*rounds, strict=True))
    row(name, f"{new:.2f}", f"{old:.2f}", f"{new / old:.2f}")


def solve_against_the_last_release(repeats: int = 5) -> None:
    with now_and_then() as trees:
        cold, *warm = [[seconds(partial(python_in, tree, "-c", SOLVE)) for tree in trees] for _ in range(1 + repeats)]
    header("a small `solve` in a new process", "seconds", "lrix 0.2, s", "ratio")
    compare("with an empty cache", cold)
    compare("once compiled", *warm)
    print()


def study_against_the_last_release(repeats: int = 3) -> None:
    """The quickstart of that release, by turns. The report's own time is that of `lrix report` less `lrix info`."""

    def outside_steps(tree: Path) -> float:
        total = python_in(tree, "-c", TIMED_RUN, "run", "study.toml", "--overwrite")
        return total - float((tree / "steps").read_text())

    def command(name: str) -> np.ndarray:
        return np.min([[python_in(tree, "-m", "lrix", name, "study.nc") for tree in trees] for _ in range(repeats)], 0)

    header("the quickstart of lrix 0.2", "CPU seconds", "lrix 0.2, s", "ratio")
    with now_and_then() as trees:
        study = subprocess.check_output(["git", "show", "bf6c4d3:catalogs/studies/quickstart.toml"], cwd=ROOT)
        for tree in trees:
            (tree / "study.toml").write_bytes(study)
        compare("`lrix run` outside its steps, with an empty cache", list(map(outside_steps, trees)))
        compare("the same once compiled", list(map(outside_steps, trees)))
        compare("`lrix report`", report := command("report"))
        compare("the same without starting lrix and opening the archive", report - command("info"))
    print()


if __name__ == "__main__":
    solve_against_the_last_release()
    study_against_the_last_release()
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
