import pytest

from tests.support.logs import LogReader


@pytest.fixture
def log(write):
    return LogReader(write)
