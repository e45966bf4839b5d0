import pytest


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share costly fixtures go to one worker: each file's, and all of the browser's."""
    for item in items:
        group = "browser" if item.path.parent.name == "browser" else item.nodeid.split("::")[0]
        item.add_marker(pytest.mark.xdist_group(group))
