from unittest.mock import patch

import pytest

from lrix._equations.definition import equation
from lrix._schemes import registry


@pytest.fixture(autouse=True)
def forget_what_a_test_registers():
    with patch.dict(registry.USERS), patch.dict(equation.USERS):
        yield
