"""Damaged files are read or refused. Nothing else may happen."""

import io
import random
import zipfile
from pathlib import Path

import pytest

from ninefold.engine import InputError, formats
from ninefold.engine.model.plain import from_plain, to_plain

EVERY_KIND = Path(__file__).parents[2] / "fixtures" / "format-1.toml"
LIST = 'Cabinet\nName;Qty;λ [FIT];MTBF (h);Price;Law;Shape\n"Fan; large";2;2.500;;12,5 €;;\nRelay;4;;1e6;3;;\nTotal;6\n'
PIECES = [bytes([sign]) for sign in b"\0\xff\"',;\t\n\r[]{}=.-e#<>/9"] + [b"1e999", b"nan", b"tbd", b"\xef\xbb\xbf"]


def damaged(data, chance):
    data = bytearray(data)
    for _ in range(chance.randint(1, 4)):
        at, length = chance.randrange(len(data) + 1), chance.choice((0, 1, 1, 3, 20))
        other = chance.randrange(len(data) + 1)
        pieces = (b"", chance.choice(PIECES), chance.randbytes(length), data[other : other + length])
        data[at : at + length] = chance.choice(pieces)
    return bytes(data[: chance.randrange(len(data) + 1)] if chance.random() < 0.1 else data)


def damaged_inside(data, chance):
    """A workbook whose archive is sound, so that the damage reaches the XML."""
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out, "w") as new:
        victim = chance.choice([name for name in old.namelist() if name.startswith("xl/") and "theme" not in name])
        for name in old.namelist():
            new.writestr(name, damaged(old.read(name), chance) if name == victim else old.read(name))
    return out.getvalue()


def sample(suffix, folder):
    (folder / "list.csv").write_text(LIST, encoding="utf-8")
    if suffix != ".csv":
        source = folder / "list.csv" if suffix == ".xlsx" else EVERY_KIND
        formats.write(formats.read(source).project, folder / f"list{suffix}")
    return folder / f"list{suffix}"


@pytest.mark.parametrize(
    ("suffix", "damage", "count"),
    [(".csv", damaged, 800), (".toml", damaged, 400), (".xlsx", damaged, 150), (".xlsx", damaged_inside, 250)],
)
def test_a_damaged_file_is_read_or_refused(suffix, damage, count, tmp_path):
    path, chance, refused = sample(suffix, tmp_path), random.Random(1), 0
    sound = path.read_bytes()
    for _ in range(count):
        path.write_bytes(damage(sound, chance))
        try:
            project = formats.read(path).project
            assert from_plain(to_plain(project)).models.keys() == project.models.keys()
        except InputError as error:
            assert str(error)
            refused += 1
    assert 0 < refused < count


def test_a_damaged_project_file_never_gives_another_project(tmp_path):
    path, chance, refused = sample(".ninefold", tmp_path), random.Random(2), 0
    sound, project = path.read_bytes(), formats.read(path).project
    used = [at for at, byte in enumerate(sound) if byte]
    for _ in range(150):
        data = bytearray(sound)
        data[chance.choice(used)] ^= 1 << chance.randrange(8)
        path.write_bytes(data)
        try:
            assert formats.read(path).project == project
        except InputError:
            refused += 1
        assert path.read_bytes() == data
    assert refused > 75
