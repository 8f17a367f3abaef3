"""File systems that refuse locks or fail for a while, runs on other hosts, and permissions."""

import errno
import fcntl
import os
import shutil
import stat
import subprocess
import sys
import time

import pytest
from support import ROOT, assert_same_results, parts, python, run, small_study

import lrix
from lrix._archive import lock
from lrix._archive.files import parts_folder
from lrix._archive.store import Store

STUDY = small_study(scheme="slri1", alpha=1, mu=1, tau=0.02, seed=[0], reference=None)
LONGER = STUDY.replace(seed=[0, 1])
# A run on another host, whose system locks this one cannot see.
ELSEWHERE = """
import fcntl, pathlib, socket, sys
socket.gethostname, fcntl.flock = lambda: "elsewhere", lambda *_: None
from lrix._archive import lock
lock.LEASE_SECONDS = 1.0
with lock.locked(pathlib.Path(sys.argv[1])):
    print("locked", flush=True)
    sys.stdin.read()
"""


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    path = tmp_path_factory.mktemp("original") / "study.nc"
    run(STUDY, path)
    return path


@pytest.fixture
def archive(original, tmp_path):
    return shutil.copy(original, tmp_path / "study.nc")


def refuse_locks(monkeypatch, code):
    def flock(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(fcntl, "flock", flock)


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, 524])
def test_one_run_at_a_time_holds_an_archive_without_system_locks(archive, monkeypatch, code):
    refuse_locks(monkeypatch, code)
    archive.with_name(".study.nc.lock").write_text("4242\nelsewhere\n")  # what a killed run of the first release leaves
    with lock.locked(archive), pytest.raises(lrix.LrixError, match="Another run is writing"):
        run(STUDY, archive)
    assert (run(STUDY, archive).status == "ok").all()


def test_a_run_on_another_host_keeps_its_archive_until_it_is_killed(archive, monkeypatch):
    refuse_locks(monkeypatch, errno.ENOSYS)
    monkeypatch.setattr(lock, "LEASE_SECONDS", 1.0)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", ELSEWHERE, archive], **pipes) as other:
        try:
            assert other.stdout.readline() == b"locked\n"
            with pytest.raises(lrix.LrixError, match="Another run is writing"):
                run(LONGER, archive)
        finally:
            other.kill()
    start = time.monotonic()
    with lock.locked(archive):
        assert time.monotonic() - start >= 1.0  # nothing but the silence shows that the other is dead
    assert (run(LONGER, archive).status == "ok").all()


def test_a_run_that_was_replaced_while_it_stood_still_writes_no_more(archive, monkeypatch):
    def replaced(*arguments, add=Store.add):
        archive.with_name(".study.nc.lease").write_text("another claim")
        add(*arguments)

    monkeypatch.setattr(Store, "add", replaced)
    with pytest.raises(lrix.LrixError, match="taken over"):
        run(LONGER, archive)
    assert not parts(archive)


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("cc"), reason="replaces flock in the C library")
def test_an_archive_is_read_and_extended_where_hdf5_cannot_lock(archive, tmp_path):
    (tmp_path / "no.c").write_text("#include <errno.h>\nint flock(int file, int how) { errno = 524; return -1; }\n")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", "no.so", "no.c"], cwd=tmp_path, check=True)
    (tmp_path / "study.toml").write_text(LONGER.to_toml())
    script = """
import os, netCDF4, lrix, pytest
with pytest.raises(OSError):
    netCDF4.Dataset("study.nc")
os.environ["HDF5_USE_FILE_LOCKING"] = "TRUE"
with pytest.raises(lrix.LrixError, match="Set HDF5_USE_FILE_LOCKING=FALSE") as refusal:
    lrix.run("study.toml", archive="study.nc")
assert "overwrite" not in str(refusal.value)
del os.environ["HDF5_USE_FILE_LOCKING"]
lrix.run("study.toml", archive="study.nc")
assert "HDF5_USE_FILE_LOCKING" not in os.environ
"""
    env = {name: value for name, value in os.environ.items() if name != "HDF5_USE_FILE_LOCKING"}
    done = python("-c", script, cwd=tmp_path, env=env | {"LD_PRELOAD": str(tmp_path / "no.so")})
    assert done.returncode == 0, done.stderr
    assert_same_results(lrix.open_archive(archive), run(LONGER))


@pytest.mark.skipif("HDF5_USE_FILE_LOCKING" in os.environ, reason="HDF5 may take no locks")
def test_an_archive_that_another_program_holds_is_not_called_damaged(archive):
    with archive.open("rb+") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        with pytest.raises(lrix.LrixError, match="Another program has") as refusal:
            run(LONGER, archive)
    assert "overwrite" not in str(refusal.value)
    archive.write_bytes(archive.read_bytes()[:2000])
    with pytest.raises(lrix.LrixError, match=r"(?s)damaged.*overwrite"):
        run(LONGER, archive)


def test_a_failing_network_is_not_taken_for_damage(archive, tmp_path, monkeypatch):
    def stale(*_, **__):
        raise OSError(errno.ESTALE, os.strerror(errno.ESTALE))

    with monkeypatch.context() as patch:
        patch.setattr("netCDF4.Dataset", stale)
        with pytest.raises(lrix.LrixError, match="Stale") as refusal:
            run(LONGER, archive)
    assert "overwrite" not in str(refusal.value)
    old = shutil.copytree(ROOT / "tests/fixtures/format1", tmp_path / "old") / "unfinished.nc"
    before = parts(old)
    monkeypatch.setattr("zipfile.ZipFile.testzip", stale)
    with pytest.raises(OSError, match="Stale"):
        lrix.open_archive(old)
    assert parts(old) == before


@pytest.mark.parametrize(("mode", "folder_mode"), [(0o600, 0o700), (0o664, 0o775)])
def test_an_extension_keeps_the_permissions(archive, monkeypatch, mode, folder_mode):
    seen = []

    def merge(store, merge=Store.merge):
        seen.append(stat.S_IMODE(parts_folder(archive).stat().st_mode))
        merge(store)

    monkeypatch.setattr(Store, "merge", merge)
    archive.chmod(mode)
    assert run(LONGER, archive).sizes["seed"] == 2
    assert (stat.S_IMODE(archive.stat().st_mode), seen) == (mode, [folder_mode])
