"""Machine code: its cache, what it needs of the system, and the systems that it is not run on here."""

import ctypes
import json
import subprocess
import sys
import threading
from unittest import mock

import numba
import pytest
from llvmlite import binding

from lrix import LrixError
from lrix._engine import loop, native, rocket, symbols, system
from lrix._engine.native import Library, Target
from lrix._engine.routines import Routine, module


def adding(amount):
    f = Routine("add", 1)
    f.result.set(f.arguments[0] + amount)
    return module([f])


def call(library, name, *arguments):
    return ctypes.CFUNCTYPE(*[ctypes.c_int64] * (1 + len(arguments)))(library.address(name))(*arguments)


@pytest.fixture
def compiles(tmp_path, monkeypatch):
    """An empty cache, and a count of what is compiled."""
    monkeypatch.setenv("LRIX_CACHE_DIR", str(tmp_path))
    with mock.patch.object(Target, "compile", autospec=True, side_effect=Target.compile) as counted:
        yield counted


def test_damage_anywhere_in_the_cache_costs_one_compilation(tmp_path, compiles):
    Library(adding(3))
    [file] = (path for path in tmp_path.rglob("*") if path.is_file())
    good = file.read_bytes()
    zeroed = [good[:at] + bytes(len(good[at : at + 512])) + good[at + 512 :] for at in range(0, len(good), 100)]
    Library(adding(4))
    [other] = set(file.parent.iterdir()) - {file}
    for damaged in {*zeroed, b"", good[:40], other.read_bytes()} - {good}:
        file.write_bytes(damaged)
        compiles.reset_mock()
        assert [call(Library(adding(3)), "add", 4) for _ in range(2)] == [7, 7]
        assert compiles.call_count == 1


def test_unlike_machines_keep_their_code_apart_in_one_folder(compiles):
    here = native.host()
    machines = [here, here._replace(cpu=""), here._replace(cpu="", features="-fma" if "x86" in here.triple else "-lse")]
    for target in machines * 2:
        with mock.patch.object(native, "host", return_value=target):
            Library(adding(3))
    assert [each.args[0] for each in compiles.call_args_list] == machines


def test_a_missing_function_is_named():
    f = Routine("lost", 0)
    f.call("no_such_function")
    with pytest.raises(LrixError, match="calls no_such_function, which this system's C library lacks"):
        Library(module([f]))


def test_another_interface_of_rocket_fft_is_refused(monkeypatch):
    monkeypatch.setattr(rocket, "_INTERFACE", 0)
    with pytest.raises(LrixError, match=r"needs rocket-fft 0\.4"):
        rocket._execute()


def test_numba_may_compile_in_another_thread(compiles):
    results = []
    other = threading.Thread(target=lambda: results.extend(numba.njit(lambda x: x * 2)(n) for n in range(4)))
    other.start()
    while other.is_alive():
        assert call(Library(adding(n := compiles.call_count)), "add", 1) == n + 1
    assert results == [0, 2, 4, 6]


def test_the_clocks_for_windows_count_nanoseconds():
    word, naps = ctypes.POINTER(ctypes.c_int64), []

    def thread_times(handle, created, ended, kernel, user):
        kernel[0], user[0] = 5, 70 if handle == -2 else 0

    stand_ins = {
        "QueryPerformanceCounter": ctypes.CFUNCTYPE(None, word)(lambda x: x.__setitem__(0, 10**14 + 3)),
        "QueryPerformanceFrequency": ctypes.CFUNCTYPE(None, word)(lambda x: x.__setitem__(0, 10**7)),
        "GetCurrentThread": ctypes.CFUNCTYPE(ctypes.c_int64)(lambda: -2),
        "GetThreadTimes": ctypes.CFUNCTYPE(None, ctypes.c_int64, *[word] * 4)(thread_times),
        "Sleep": ctypes.CFUNCTYPE(None, ctypes.c_uint32)(naps.append),
    }
    with mock.patch.object(system, "address_of", lambda name: ctypes.cast(stand_ins[name], ctypes.c_void_p).value):
        library = Library(module(system.routines(windows=True)))
    call(library, "nap", 2 * 10**6)
    assert (call(library, "wall_time"), call(library, "cpu_time"), naps) == (10**16 + 300, 7500, [2])


C99 = set(
    "acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh exp exp2 expm1 floor fmod log log10 log1p log2 "
    "memcpy memmove memset pow rint sin sinh sqrt tan tanh trunc".split()
)
MACOS = C99 | {"hypot", "clock_gettime", "usleep", "__sincos_stret"}
WINDOWS = C99 | {"_hypot", "__chkstk", "Sleep", "GetCurrentThread", "GetThreadTimes"}
WINDOWS |= {"QueryPerformanceCounter", "QueryPerformanceFrequency"}
SYSTEMS = [
    (Target("arm64-apple-darwin23", "apple-m1", ""), 2, MACOS),
    (Target("x86_64-apple-darwin23", "haswell", ""), 4, MACOS),
    (Target("x86_64-pc-windows-msvc-elf", "x86-64", ""), 2, WINDOWS),
    (Target("x86_64-pc-windows-msvc-elf", "skylake-avx512", ""), 8, WINDOWS),
]


# It prints all the sources that a step needs, for each width. In a process of its own, none is compiled yet.
SOURCES = """
import json
import numpy as np
from lrix._engine import Form, machine, modes, native, nodes
from lrix._engine.tracing import elementary

def step(c):
    u = nodes(c)
    x = u.real.mean()
    number = sum(f(*[x, x * x][: f.nin]) for f in (getattr(np, name) for name in elementary._LIBRARY))
    return [modes((np.roll(u, 1) * u + number * np.exp(1j * u.real)).real)]

native.Library.__init__, native.Library.address = lambda _, source: found[width].append(source), lambda *_: 99
found = {2: [], 4: [], 8: []}
for width in found:
    machine.Machine(step, 1, machine.Fields((1024,), 1, 1, width).layout, 1, Form())
print(json.dumps(found))
"""


@pytest.fixture(scope="module")
def sources():
    binding.initialize_all_targets()
    binding.initialize_all_asmprinters()
    return json.loads(subprocess.check_output([sys.executable, "-c", SOURCES]))


@pytest.mark.parametrize(("target", "width", "provided"), SYSTEMS, ids=[f"{x.triple}-{x.cpu}" for x, *_ in SYSTEMS])
def test_compiles_for_other_systems_and_needs_only_what_they_have(sources, target, width, provided):
    try:
        target.machine()
    except RuntimeError:
        pytest.skip(f"this llvmlite cannot compile for {target.triple}")
    windows, needed = provided is WINDOWS, set()
    for source in [*sources[str(width)], loop.source(windows=windows), rocket.source()]:
        needed |= symbols.undefined(target.compile(source))
    assert {"hypot", "atan2", "memmove", "Sleep" if windows else "usleep"} <= needed
    assert {system._WINDOWS_NAMES.get(name, name) if windows else name for name in needed} <= provided


def test_a_call_that_llvm_adds_is_found_too(sources):
    f = Routine("deep", 1)
    f.call(f.arguments[0], f.scratch(4096))
    try:
        code = SYSTEMS[-1][0].compile(module([f]))
    except RuntimeError:
        pytest.skip("this llvmlite cannot compile for x86-64")
    assert symbols.undefined(code) == {"__chkstk"}
