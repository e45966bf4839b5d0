import os
import shutil

import pytest

from app import server
from callbacks.cache import cache, job_status

NO_REDIS = (
    "These tests need redis-server on PATH. Install it with `apt-get install redis-server`, or "
    "your system's equivalent."
)


@pytest.fixture(autouse=True)
def _back_to_the_usual_app():
    """Outside a request, flask-caching uses the app that was built last."""
    yield
    cache.app = job_status.app = server


@pytest.fixture(scope="session")
def _has_redis():
    if shutil.which("redis-server") is None:
        (pytest.fail if os.environ.get("BONDSCOPE_REQUIRE_REDIS") else pytest.skip)(NO_REDIS)
