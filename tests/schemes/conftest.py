import pytest

from lrix._equations.definition import equation
from lrix._schemes import registry


@pytest.fixture(autouse=True)
def _own_registries(monkeypatch):
    """What a test defines is forgotten after it."""
    monkeypatch.setattr(registry, "USERS", {})
    before = dict(equation.USERS)
    yield
    equation.USERS.clear()
    equation.USERS.update(before)
