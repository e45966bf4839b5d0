import pytest

from app import server


@pytest.fixture(autouse=True)
def _inside_the_app():
    with server.app_context():
        yield
