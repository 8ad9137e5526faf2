import pytest

from tests.logs import LogReader


@pytest.fixture
def log(write):
    return LogReader(write)
