import pytest

from tests.app.window.driver import Driver


@pytest.fixture
def app(qtbot, monkeypatch, tmp_path):
    """A window on a new project."""
    monkeypatch.setenv("NINEFOLD_HOME", str(tmp_path / "home"))
    driver = Driver(qtbot, monkeypatch)
    yield driver
    driver.close()
