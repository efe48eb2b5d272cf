"""run.py, with the commands that it would start noted instead."""

import importlib.util
import sys
from pathlib import Path

import pytest

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="only there does Qt need system libraries")


@pytest.fixture
def run(tmp_path, monkeypatch):
    spec = importlib.util.spec_from_file_location("run", Path(__file__).parents[1] / "run.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    (tmp_path / "pyproject.toml").write_text("first")
    module.ROOT, module.ENVIRONMENT, module.PYTHON = tmp_path, tmp_path / ".venv", tmp_path / ".venv" / "python"
    module.started, module.failing = [], ()

    def succeeds(command, quietly=False):
        module.started.append(line := " ".join(map(str, command)))
        if "venv" in command:
            module.ENVIRONMENT.mkdir(exist_ok=True)
            module.PYTHON.touch()
        return not any(word in line for word in module.failing)

    module.succeeds, module.hand_over, module.loads = succeeds, lambda words: words, lambda library: True
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", "")
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    return module


def installs(run):
    return [line.split()[-1] for line in run.started if "pip install" in line]


def test_no_argument_opens_an_example_and_others_go_on(run):
    assert run.main([]) == ["ninefold.app.cli", str(run.EXAMPLE)]
    assert run.EXAMPLE.is_file()
    assert run.main(["solve", "a b.toml"]) == ["ninefold.app.cli", "solve", "a b.toml"]
    assert run.main(["test", "-k", "plots"]) == ["pytest", "-k", "plots"]


def test_it_installs_only_what_is_new(run):
    for words in ([], [], ["test"], ["test"], []):
        run.main(words)
    assert installs(run) == [".", ".[test]"]
    (run.ROOT / "pyproject.toml").write_text("second")
    run.main([])
    assert installs(run) == [".", ".[test]", "."]


def test_a_failed_installation_is_taken_up_again(run):
    run.failing = ("pip install",)
    with pytest.raises(SystemExit, match="installation failed"):
        run.main([])
    run.failing = ()
    run.main([])
    assert installs(run) == [".", "."]


@linux_only
def test_missing_libraries_are_installed_by_root_and_named_to_others(run, monkeypatch):
    run.loads = lambda library: "cursor" not in library
    monkeypatch.setattr(run.shutil, "which", lambda name: name == "apt-get")
    monkeypatch.setattr(run.os, "geteuid", lambda: 1000)
    with pytest.raises(SystemExit, match="sudo apt-get install -y libxcb-cursor0\n"):
        run.main([])
    assert run.started == []
    assert run.main(["report", "a.toml"])[1] == "report"  # it needs no X server
    monkeypatch.setattr(run.os, "geteuid", lambda: 0)
    run.main([])
    assert run.started[-1].endswith("apt-get install -y libxcb-cursor0")
