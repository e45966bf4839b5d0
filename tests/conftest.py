import pytest

from app import server
from callbacks.cache import cache


@pytest.fixture
def empty_cache():
    with server.app_context():
        cache.clear()
        yield cache
