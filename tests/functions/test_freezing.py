import functools
import importlib
import pickle
import sys
import threading

import pytest

from lrix._functions import UserFunction, has_changed
from lrix._functions.snapshot import is_installed

HEIGHT = 1


def of_x(function):
    return UserFunction(function, "The potential", leading=("x",))


@functools.cache
def cached(x):
    return HEIGHT * x


class Trap:
    def __call__(self, x):
        return HEIGHT * x


@pytest.mark.parametrize("function", [lambda x: HEIGHT * x, lambda x: cached(x), Trap(), Trap().__call__])
def test_a_later_change_reaches_only_later_freezes(function, monkeypatch):
    first = of_x(function).frozen()
    assert first == of_x(function).frozen() == pickle.loads(pickle.dumps(first))
    monkeypatch.setitem(globals(), "HEIGHT", 5)
    second = of_x(function).frozen()
    assert (first({"x": 2}), first.fresh()({"x": 2}), second({"x": 2})) == (2, 2, 10)
    assert first != second


@pytest.fixture
def model(tmp_path, monkeypatch):
    (tmp_path / "my_model.py").write_text("h = 1\ndef trap(x):\n    return h * x\n")
    monkeypatch.syspath_prepend(tmp_path)
    yield importlib.import_module("my_model")
    sys.modules.pop("my_model", None)


def test_a_library_outside_site_packages_is_not_taken_for_the_users(tmp_path):
    (tmp_path / "library-1.0.dist-info").mkdir()
    (tmp_path / "library-1.0.dist-info/RECORD").write_text("library/core.py,sha256=a,1\nsingle.py,,\n")
    files = ["library/core.py", "single.py", "mine.py", "mine/core.py"]
    assert [is_installed(str(tmp_path / file)) for file in files] == [True, True, False, False]


def test_the_users_other_modules_travel_too(model, tmp_path):
    def setting(x):
        model.h = 7
        return model.trap(x)

    packed = pickle.dumps([of_x(f).frozen() for f in (lambda x: model.trap(x) + model.h, setting)])
    model.h = 100
    del sys.modules["my_model"]
    (tmp_path / "my_model.py").unlink()
    assert [f({"x": 2}) for f in pickle.loads(packed)] == [3, 14]
    assert model.h == 100


def test_a_module_that_cannot_be_pickled_is_imported(model):
    model.lock = threading.Lock()
    assert pickle.loads(pickle.dumps(of_x(lambda x: model.trap(x)).frozen()))({"x": 2}) == 2


def test_a_fresh_copy_has_no_state():
    calls = []
    frozen = of_x(lambda x: calls.append(x) or len(calls)).frozen()
    assert not has_changed(frozen)
    assert [frozen({"x": 0}), frozen({"x": 0}), frozen.fresh()({"x": 0}), len(calls)] == [1, 2, 1, 0]
    assert has_changed(frozen)
    assert pickle.loads(pickle.dumps(frozen))({"x": 0}) == 1


def test_what_cannot_be_pickled_runs_here_and_says_why_it_cannot_travel():
    lock = threading.Lock()
    frozen = of_x(lambda x: lock and x).frozen()
    assert frozen.fresh()({"x": 2}) == 2
    with pytest.raises(pickle.PicklingError, match="lock"):
        pickle.dumps(frozen)
