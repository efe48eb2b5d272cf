"""Whatever a user does, in any order: it can be undone, redone, saved and opened again."""

import random

import pytest
from PySide6.QtCore import QPoint

from ninefold.app.editors.canvas_editor import CanvasEditor
from ninefold.app.inspector.inputs import ChoiceInput, TickInput, ValueInput
from ninefold.engine import load, save

TEXTS = ("", "1", "2", "0.5", "1,5 FIT", "2 yrs", "-3", "Насос <b>λ</b>", "x + ", "99.9 %", "a; 2", "'\"\\")


def act(app, chance):
    editor, document = app.editor, app.document

    def somewhere():
        return QPoint(chance.randrange(editor.width()), chance.randrange(editor.height()))

    def inputs(kind):
        return [each for each in app.bench.inspector.findChildren(kind) if each.isVisible()]

    choices = [
        lambda: chance.choice(app.bench.new_model.menu().actions()).trigger(),
        lambda: app.bench.show_model(chance.choice([*document.project.models])),
        lambda: app.results.bring(chance.choice(app.results.tabs)),
        document.history.undo,
        document.history.redo,
    ]
    if commands := [
        each.action for each in editor.commands if each.action.isEnabled() and each.action.text() != "Paste"
    ]:
        choices += 8 * [chance.choice(commands).trigger]
    if isinstance(editor, CanvasEditor) and editor.canvas.drawing:
        things = [*editor.canvas.drawing.boxes()]
        choices += 5 * [lambda: app.drop(chance.choice(editor.entries).key, somewhere())]
        if things:
            x, y = editor.canvas.drawing.boxes()[chance.choice(things)].centre
            grip = editor.canvas.to_widget((x + chance.choice((0, 60)), y))
            choices += 5 * [lambda: document.select(chance.choices(things, k=chance.randint(1, 3)))]
            choices += 3 * [lambda: app.drag(grip, somewhere())]
    if fields := inputs(ValueInput):
        choices += 3 * [lambda: app.fill([chance.choice(fields).objectName()], chance.choice(TEXTS))]
    if ticks := inputs(TickInput):
        choices.append(chance.choice(ticks).click)
    if lists := inputs(ChoiceInput):
        chooser = chance.choice(lists)
        chooser.refresh(whole=True)
        choices.append(lambda: chooser.binding.set(chooser.itemData(chance.randrange(chooser.count()))))
    chance.choice(choices)()
    app.breathe()


@pytest.mark.parametrize("seed", range(3))
def test_random_edits_undo_redo_save_and_load(app, tmp_path, seed):
    chance, first, history = random.Random(seed), app.document.project, app.document.history
    for _ in range(150):
        act(app, chance)
    app.settle()
    last, index = app.document.project, history.index()
    assert index > 10
    for name in ("a.ninefold", "a.toml"):
        save(last, tmp_path / name)
        assert load(tmp_path / name) == last
    history.setIndex(0)
    assert app.document.project == first
    history.setIndex(index)
    assert app.document.project == last
    assert not list((tmp_path / "home").glob("logs/*")), "the solver met an error of its own"
