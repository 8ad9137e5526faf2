import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def public_data():
    """The folder of public trace files, where there is one."""
    if "RELAYSIM_PUBLIC_DATA" not in os.environ:
        pytest.skip("RELAYSIM_PUBLIC_DATA is not set")
    return Path(os.environ["RELAYSIM_PUBLIC_DATA"])
