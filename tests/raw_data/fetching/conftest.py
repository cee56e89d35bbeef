import pytest

from tests.raw_data.fetching.server import serving


@pytest.fixture(autouse=True)
def server(monkeypatch):
    """Used by every test here, so that none can reach the real services."""
    with serving(monkeypatch) as running:
        yield running
