"""Unsaved work outlives its window."""

import subprocess
import sys
import time
from pathlib import Path

import pytest

from ninefold.app.storage import folders, log, recovery
from ninefold.engine import InputError, Project, load

FIXTURE = Path(__file__).parents[2] / "fixtures" / "format-1.toml"
WINDOW = """
import sys
from ninefold.app.storage.recovery import Snapshots
from ninefold.engine import Project, load
snapshots = Snapshots()
snapshots.keep(Project(title="First edit"))
snapshots.flush()
snapshots.keep(load(sys.argv[1]))
print(flush=True)
input()
"""


@pytest.fixture(autouse=True)
def own_home(tmp_path, monkeypatch):
    monkeypatch.setenv("NINEFOLD_HOME", str(tmp_path))


def on_disk():
    return b"".join(file.read_bytes() for file in folders.recovery().glob("*.snapshot"))


def wait_for(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_the_newest_work_is_offered_after_a_kill():
    command = [sys.executable, "-c", WINDOW, FIXTURE]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as window:
        window.stdout.readline()
        wait_for(lambda: b"station" in on_disk())
        assert recovery.abandoned() == []
        window.kill()
    (work,) = recovery.abandoned()
    assert (work.title, work.path) == (load(FIXTURE).title, None)
    assert (work.load(), work.load().text) == (load(FIXTURE), load(FIXTURE).text)
    work.discard()
    assert recovery.abandoned() == list(folders.recovery().iterdir()) == []


def test_saved_work_and_a_closed_window_leave_nothing():
    snapshots = recovery.Snapshots()
    snapshots.keep(Project(title="Work"), Path("work.ninefold"))
    wait_for(on_disk)
    snapshots.discard()
    wait_for(lambda: not list(folders.recovery().glob("*.snapshot")))
    snapshots.keep(Project(title="More work"))
    snapshots.close()
    assert list(folders.recovery().iterdir()) == []


def test_a_damaged_snapshot_is_named():
    (folders.recovery() / "a.snapshot").write_bytes(b"\xff{\n[")
    (work,) = recovery.abandoned()
    with pytest.raises(InputError, match="damaged"):
        work.load()


def test_trouble_is_told_once_and_the_work_is_kept_when_it_ends(tmp_path):
    (tmp_path / "recovery").write_text("a file in the folder's place")
    heard = []
    snapshots = recovery.Snapshots(heard.append)
    snapshots.keep(Project(title="Work"))
    snapshots.flush()
    snapshots.flush()
    assert len(heard) == 1
    (tmp_path / "recovery").unlink()
    wait_for(lambda: b"Work" in on_disk())
    snapshots.close()


def test_an_unexpected_error_is_logged():
    try:
        {}["missing"]
    except KeyError as error:
        message = log.logged(error)
    assert "Traceback" not in message
    assert str(folders.logs()) in message
    assert "Traceback" in (folders.logs() / "errors.log").read_text("utf-8")
