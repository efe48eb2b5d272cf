import pytest

from ninefold.engine import parallel


@pytest.fixture(autouse=True)
def one_core(monkeypatch):
    """Starting helper processes would take longer than these simulations do."""
    monkeypatch.setattr(parallel, "cores", lambda: 1)
