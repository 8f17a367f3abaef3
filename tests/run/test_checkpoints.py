"""Members and references that pause, on lrix's own cluster."""

import math
import re
import sys

import numpy as np
import pytest
import xarray as xr
from support import assert_same_results, parts, run, small_study

import lrix
from lrix._archive.checkpoints import Checkpoints
from lrix._archive.files import draft_path, parts_folder
from lrix._archive.store import Store
from lrix._run.progress import Progress
from lrix._run.work import Work

# With so short an interval, every task pauses as soon as it has made some progress.
LONG = small_study(scheme="slri1", alpha=2, mu=1, seed=[0], grid=256, tau=1e-5, reference=None, checkpoint=1e-6)
SCORED = LONG.replace(reference={"scheme": "slri1", "tau": 1e-5})


def checkpoints(archive):
    return list((parts_folder(archive) / "checkpoints").glob("*.npz"))


def interrupt(study, archive, **options):
    """Press Ctrl-C just after a checkpoint."""

    def write(*arguments, write=Checkpoints.write):
        write(*arguments)
        raise KeyboardInterrupt

    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Checkpoints, "write", write)
        run(study, archive, **options)
    assert checkpoints(archive)


@pytest.fixture
def jobs(monkeypatch):
    """The kind of each job that goes out, and whether it starts from a state."""
    sent = []

    def job(work, piece, job=Work.job):
        made = job(work, piece)
        sent.append((made.kind, made.start is not None))
        return made

    monkeypatch.setattr(Work, "job", job)
    return sent


def assert_unbroken(ds, study):
    unbroken = run(study.replace(checkpoint=math.inf))
    timings = [name for name in ds if name.endswith("cpu_time")]
    xr.testing.assert_equal(ds.drop_vars(timings), unbroken.drop_vars(timings))


@pytest.mark.parametrize("kind", ["member", "reference"])
def test_an_interrupted_computation_goes_on_bit_for_bit(tmp_path, jobs, kind):
    archive = tmp_path / "study.nc"
    if kind == "member":  # so that the reference is there
        run(SCORED.replace(tau=0.01, checkpoint=60), archive)
    interrupt(SCORED, archive, workers=1)
    jobs.clear()
    ds = run(SCORED.replace(tau=[1e-5, 0.01], seed=[1, 0], checkpoint=0.02), archive, workers=1)
    assert next(resumed for sent, resumed in jobs if sent == kind)
    assert not parts_folder(archive).exists()
    assert_unbroken(ds.sel(tau=[1e-5], seed=[0]), SCORED)


def test_results_that_wait_for_their_reference_outlive_the_client(tmp_path, jobs):
    archive, study = tmp_path / "study.nc", SCORED.replace(tau=0.01, checkpoint=60)
    study = study.replace(reference={"scheme": "slri1", "tau": 2e-6})

    def add(*arguments, add=Store.add):
        add(*arguments)
        raise KeyboardInterrupt

    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Store, "add", add)
        run(study, archive, workers=2)
    assert parts(draft_path(archive))
    jobs.clear()
    ds = run(study, archive)
    assert "member" not in dict(jobs)
    assert not parts_folder(archive).exists()
    assert_unbroken(ds, study)


def test_a_checkpoint_serves_no_other_member_and_waits_for_its_own(tmp_path, jobs):
    archive = tmp_path / "study.nc"
    interrupt(LONG, archive)
    jobs.clear()
    for other in ({"seed": [1]}, {"tau": 0.01}, {"scheme": "lri1"}):
        run_with_gaps(LONG.replace(checkpoint=60, **other), archive)
    assert not any(resumed for _, resumed in jobs)
    run_with_gaps(LONG.replace(checkpoint=60), archive)
    assert jobs[-1] == ("member", True)
    assert not checkpoints(archive)


def run_with_gaps(study, archive):
    with pytest.warns(lrix.LrixWarning, match="pending"):
        run(study, archive)


def test_a_checkpoint_of_another_study_is_not_used(tmp_path):
    interrupt(LONG, tmp_path / "first.nc")
    other = LONG.replace(norm=0.5, checkpoint=60)
    parts_folder(tmp_path / "second.nc").mkdir()
    (parts_folder(tmp_path / "first.nc") / "checkpoints").rename(parts_folder(tmp_path / "second.nc") / "checkpoints")
    assert_unbroken(run(other, tmp_path / "second.nc"), other)


def test_a_checkpoint_of_code_that_has_changed_is_not_used(tmp_path, jobs):
    def height(u, grid):
        return abs(u).max()

    interrupt(LONG.replace(observe=height), tmp_path / "study.nc")
    other = LONG.replace(observe={"height": lambda u, grid: abs(u).min()}, checkpoint=60)
    assert_unbroken(run(other, tmp_path / "study.nc"), other)


@pytest.mark.parametrize("workers", [1, 4])
def test_a_later_end_pauses_like_any_run(tmp_path, workers):
    """With four workers, the member also runs ahead of its reference."""
    run(SCORED.replace(checkpoint=60), tmp_path / "study.nc")
    later = SCORED.replace(t_end=0.4, saves=4, checkpoint=0.01)
    assert_same_results(run(later, tmp_path / "study.nc", workers=workers), run(later.replace(checkpoint=60)))


def test_a_damaged_checkpoint_costs_only_its_member_a_new_start(tmp_path):
    archive = tmp_path / "study.nc"
    interrupt(LONG, archive)
    [file] = checkpoints(archive)
    content = bytearray(file.read_bytes())
    content[content.index(b",state,0,fields") + 400] ^= 1
    file.write_bytes(content)
    with pytest.warns(lrix.LrixWarning, match="checkpoint .* is damaged"):
        ds = run(LONG.replace(checkpoint=60), archive)
    assert_unbroken(ds, LONG)


def test_the_bar_moves_within_a_task_and_says_that_it_waits_for_a_reference(monkeypatch):
    lines = []

    def show(progress, *arguments, show=Progress.show):
        show(progress, *arguments)
        lines.append(progress._line())

    monkeypatch.setattr(Progress, "show", show)
    monkeypatch.setattr("lrix._cluster.link._REPORT_SECONDS", 0.05)
    lrix.run(SCORED.replace(tau=0.01, reference={"scheme": "slri1", "tau": 5e-7}, checkpoint=math.inf), workers=2)
    waiting = [int(re.match(r" *(\d+)%", line)[1]) for line in lines if "1/1 members, waiting for 1 reference" in line]
    assert len(set(waiting)) >= 3
    assert (np.diff(waiting) >= 0).all()
    assert "waiting" not in lines[-1]


@pytest.mark.parametrize("place", ["terminal", "notebook", "log"])
def test_the_bar_is_one_line_where_someone_watches_and_whole_lines_in_a_log(monkeypatch, capsys, place):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: place == "terminal")
    monkeypatch.setitem(sys.modules, "ipykernel", None)
    if place != "notebook":
        del sys.modules["ipykernel"]
    lrix.run(small_study(reference=None))
    shown = capsys.readouterr().err
    assert re.search(r"100% .* 48/48 members \[\d\d:\d\d, 00:00 left]\n$", shown)
    assert ("\r" in shown, shown.count("\n")) == ((False, 2) if place == "log" else (True, 1))
    assert place == "terminal" or "\x1b" not in shown
