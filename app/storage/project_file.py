"""`NAME.ninefold`: a project as an SQLite database.

SQLite only ever sees a copy in memory. So reading cannot change a file, leaves no journal beside it and works
on a read-only drive, and a save is as atomic as that of any other format.
"""

import sqlite3
from contextlib import closing
from hashlib import sha256

from msgspec.structs import replace

from ninefold.engine.model.plain import from_plain, to_plain
from ninefold.engine.model.problems import InputError, Problem, refusal
from ninefold.engine.model.project import Project

from .revision import APPLICATION_ID, REVISION, VALUE_COLUMNS
from .rows import Rows, from_rows, to_rows

_MAGIC = b"SQLite format 3\0"
_HEADER_BYTES = 100
_MISFITS = (sqlite3.Error, LookupError, TypeError, ValueError, AttributeError, RecursionError)


def dumps(project: Project) -> bytes:
    from .schema import file_of

    tables = to_plain(project)
    from_plain(tables)  # what could not be opened again must not replace a good file
    rows = to_rows(tables, project.text)
    return file_of(rows, _checksum(rows))


def loads(data: bytes) -> tuple[Project, list[Problem]]:
    revision = _revision(data)
    try:
        rows = _rows(data, revision)
        tables = from_rows(rows)
    except InputError:
        raise
    except _MISFITS as error:
        raise _damaged("its tables cannot be read") from error
    _, text, checksum, *_ = rows["project"][0]
    project = replace(from_plain(tables), text=text if isinstance(text, str) else "")
    if revision < REVISION:
        cause = "the project is from an older Ninefold, which cannot open it again once it is saved"
        return project, [Problem((), cause, warning=True)]
    if checksum not in (None, _checksum(rows)):
        raise _damaged("its content does not match its checksum")
    return project, []


def _revision(data: bytes) -> int:
    """From the header, as sqlite.org/fileformat.html lays it out, before SQLite reads anything."""
    if not data:
        raise refusal("the file is empty, so it is no Ninefold project")
    if not data.startswith(_MAGIC[: len(data)]):
        hint = "; a project as text must end in .toml" if b"format = " in data[:4096] else ""
        raise refusal(f"this is no Ninefold project, or it is damaged: it is not an SQLite file{hint}")
    if len(data) < _HEADER_BYTES:
        raise _damaged("it is cut short")
    if int.from_bytes(data[68:72]) != APPLICATION_ID:
        raise refusal("this is another program's SQLite file, and no Ninefold project")
    revision = int.from_bytes(data[60:64])
    if revision > REVISION:
        raise refusal(f"the file is of format {revision}, from a newer Ninefold; this one reads {REVISION}")
    if revision < 1:
        raise _damaged("it has no format version")
    return revision


def _rows(data: bytes, revision: int) -> Rows:
    with closing(sqlite3.connect(":memory:")) as database:
        # Bytes 18 and 19 may ask for a write-ahead log, which a database in memory cannot have.
        database.deserialize(data[:18] + b"\1\1" + data[20:])
        if database.execute("SELECT 1 FROM sqlite_master WHERE type IN ('view', 'trigger')").fetchone():
            raise _damaged("views or triggers were added to it")  # they could run without end
        if database.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
            raise _damaged("SQLite finds faults in it")
        if revision < REVISION:
            from .migrations import upgrade

            upgrade(database)
        return {name: database.execute(f"SELECT * FROM {name} ORDER BY id").fetchall() for name in VALUE_COLUMNS}


def _checksum(rows: Rows) -> str:
    """Of all but itself. SQLite notices damage to its structure, but not a changed digit."""
    digest = sha256()
    for name in sorted(rows):
        content = [(*row[:2], *row[3:]) for row in rows[name]] if name == "project" else rows[name]
        digest.update(ascii(content).encode())
    return digest.hexdigest()


def _damaged(cause: str) -> InputError:
    return refusal(f"the project file is damaged: {cause}. It was left as it is")
