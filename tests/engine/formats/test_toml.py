"""The project as text: read however it was saved, and written with all that the user typed."""

import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ninefold.engine import InputError
from ninefold.engine.formats import toml
from ninefold.engine.model.diagrams import Block
from ninefold.engine.model.parts import Part
from ninefold.engine.model.places import put
from ninefold.engine.model.references import rename_model

TEXT = """# The north station
format = 1
title = "Lüfter"
main = "line"

[parameters]
lam = "100 FPMH"  # from the maker

# Runs hot.
[models.pump]
kind = "part"
rate = "1.5 * lam"  # derated
resources = { cost = 2.50 }

[models.line]
kind = "diagram"
links = [["in", "a", "out"]]

[models.line.blocks]
a = { use = "pump", spares = 0 }  # the only one
"""
PROJECT = toml.loads(TEXT.encode())[0]


def refusal(text):
    with pytest.raises(InputError) as caught:
        toml.loads(text.encode())
    return str(caught.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_as_editors_save_it(encoding, line_end):
    assert toml.loads(TEXT.replace("\n", line_end).encode(encoding))[0] == PROJECT


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("rate =", "rtae =", ['model "pump"', 'did you mean "rate"']),
        ('"part"', '"prat"', ['model "pump", kind', 'did you mean "part"']),
        ('"1.5 * lam"', "50 FIT", ["line 12", "in quotes"]),
        ('"1.5 * lam"', "1,5", ["line 12", "decimal point"]),
        ('"1.5 * lam"', "“5 FIT”", ["straight quotes"]),
        ('"1.5 * lam"', "true", ["rate: must be a number"]),
        ('"1.5 * lam"', "2024-01-01", ["rate: must be a number"]),
        ("spares = 0", 'standby = "tepid"', ["blocks.a.standby", "hot, warm, cold"]),
        ("[models.line]", "[models.pump]", ["given twice"]),
        ("format = 1", "format = 2", ["newer Ninefold"]),
        ("format = 1", "", ["no Ninefold project"]),
        pytest.param('"1.5 * lam"', "[" * 5000, ["nested too deep"], id="nesting"),
        pytest.param('"1.5 * lam"', "1" * 5000, ["too many digits"], id="digits"),
        pytest.param("rate =", "a." * 50_000 + "a =", ["far too long"], id="key"),
    ],
)
def test_a_fault_is_named(old, new, words):
    message = refusal(TEXT.replace(old, new))
    assert all(word in message for word in words), message


def test_an_unchanged_project_is_written_as_it_was_read():
    assert toml.dumps(PROJECT) == TEXT


def test_an_edit_changes_only_its_line():
    edited = put(PROJECT, ("models", "pump", "rate"), "3 FIT")
    assert toml.dumps(edited) == TEXT.replace('"1.5 * lam"', '"3 FIT"')


def test_a_renamed_model_keeps_its_comments():
    assert toml.dumps(rename_model(PROJECT, "pump", "fan")) == TEXT.replace("pump", "fan")


NAMES = st.text(min_size=1, max_size=5)
VALUES = st.integers() | st.floats(allow_nan=False) | st.text(max_size=8)
EDITS = st.one_of(
    st.tuples(st.sampled_from([("title",), ("description",), ("models", "pump", "source")]), st.text(max_size=20)),
    st.tuples(st.sampled_from([("models", "pump", "rate"), ("mission_time",)]), VALUES | st.none()),
    st.tuples(NAMES.map(lambda name: ("parameters", name)), VALUES),
    st.tuples(NAMES.map(lambda name: ("models", "pump", "resources", name)), VALUES),
    st.tuples(NAMES.map(lambda name: ("models", f"new {name}")), st.builds(Part, rate=VALUES)),
    st.tuples(NAMES.map(lambda name: ("models", "line", "blocks", name)), st.builds(Block, use=NAMES)),
    st.tuples(NAMES.map(lambda name: ("models", "line", "positions", name)), st.just((1.5, -2.0))),
    st.tuples(st.just(("models", "line", "links")), st.lists(st.lists(NAMES, max_size=3).map(tuple)).map(tuple)),
)


@settings(max_examples=120)
@given(st.lists(EDITS, max_size=6))
def test_any_edits_read_back_and_keep_the_comments(edits):
    project = PROJECT
    for place, value in edits:
        project = put(project, place, value)
    text = toml.dumps(project)
    assert toml.same(toml.loads(text.encode())[0], project)
    assert tomllib.loads(text)["format"] == 1
    assert all(comment in text for comment in ("# The north", "# from the", "# Runs hot", "# derated", "# the only"))
