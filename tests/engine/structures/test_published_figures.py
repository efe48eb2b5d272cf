"""The shipped examples give the figures that the manual quotes from Volochiy and others, 2016."""

from importlib.resources import files

import pytest

from ninefold.engine import load, solve


def example(name):
    return load(files("ninefold.resources") / "examples" / f"{name}.toml")


@pytest.mark.parametrize("channels, gain", [(5, 1.64), (7, 2.09), (9, 2.45)])
def test_what_reconfiguration_gains(channels, gain):
    adaptive, fixed = (
        solve(example("reconfiguring-voter"), name, parameters={"channels": channels}, only="mttf").mttf
        for name in ("Adaptive computer", "Fixed computer")
    )
    assert round(adaptive / fixed, 2) == gain


def test_two_of_three_needs_four_repairs():
    result = solve(example("maintained-voter"))
    assert (result.value, round(result.achieved, 3)) == (4, 0.934)


def test_the_five_uses_of_nine_units_and_a_better_one():
    ranking = solve(example("nine-units"), only="ranking").ranking
    assert [round(row["mttf"]) for row in ranking] == [20_788, 18_751, 18_290, 18_254, 8956]
    best = solve(example("nine-units"), "Every way")
    assert (best.best, round(best.mttf)) == ("2-of-3 + 6 cold", 28_243)
