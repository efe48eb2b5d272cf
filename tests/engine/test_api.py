"""The public names, which scripts rely on."""

import inspect
import math
from pathlib import Path

import pytest

import ninefold.engine as ninefold
from tests.support import close, project


def test_the_names_and_their_arguments_stay():
    assert ninefold.__all__ == ["InputError", "Project", "Result", "__version__", "load", "save", "solve"]
    arguments = {f.__name__: [*inspect.signature(f).parameters] for f in (ninefold.load, ninefold.save, ninefold.solve)}
    assert arguments == {
        "load": ["path", "choices"],
        "save": ["project", "path", "model"],
        "solve": ["project", "model", "time", "parameters", "only", "executor"],
    }


def test_save_load_and_solve(tmp_path):
    pump = project({"pump": {"kind": "part", "rate": "lam"}}, parameters={"lam": 1e-4})
    ninefold.save(pump, str(tmp_path / "pump.ninefold"))
    result = ninefold.solve(ninefold.load(tmp_path / "pump.ninefold"), time="1 day", parameters={"lam": "1 FIT"})
    assert result.unreliability == result["unreliability"] == close(-math.expm1(-24e-9))


def test_bad_input_is_a_value_error_with_its_place():
    with pytest.raises(ninefold.InputError) as caught:
        ninefold.solve(project({"pump": {"kind": "part", "rate": -1}}))
    assert isinstance(caught.value, ValueError)
    assert caught.value.problems[0].place == ("models", "pump", "rate")


def test_what_is_left_out_comes_as_a_warning(tmp_path):
    (tmp_path / "list.csv").write_text("Name,Qty,MTBF,Maker\nFan,2,1000,Acme\n")
    with pytest.warns(UserWarning, match="Maker"):
        fans = ninefold.load(tmp_path / "list.csv", time_unit="h")
    assert ninefold.solve(fans).mttf == close(500)


def test_the_example_of_the_manual(tmp_path, monkeypatch, capsys):
    page = (Path(__file__).parents[2] / "docs" / "python-api.md").read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    exec(page.split("```python")[1].split("```")[0], {})
    assert float(capsys.readouterr().out.split()[1]) == close(-math.expm1(-5140e-9 * 8760))
