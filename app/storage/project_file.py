"""`NAME.ninefold`: a project as an SQLite database.

SQLite only ever sees a copy in memory. So reading cannot change a file, leaves no journal beside it and works
on a read-only drive, and a save is as atomic as that of any other format.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from hashlib import sha256

from msgspec.structs import replace
from sqlalchemy import Connection, StaticPool, create_engine, insert, select, update
from sqlalchemy.exc import SQLAlchemyError

from ninefold.engine.model.plain import from_plain, to_plain
from ninefold.engine.model.problems import InputError, Problem, refusal
from ninefold.engine.model.project import Project

from . import schema
from .rows import Rows, from_rows, to_rows

_MAGIC = b"SQLite format 3\0"
_HEADER_BYTES = 100
_MISFITS = (sqlite3.Error, SQLAlchemyError, LookupError, TypeError, ValueError, AttributeError, RecursionError)


def dumps(project: Project) -> bytes:
    tables = to_plain(project)
    from_plain(tables)  # what could not be opened again must not replace a good file
    rows = to_rows(tables, project.text)
    with _in_memory() as (database, connection):
        connection.exec_driver_sql(f"PRAGMA application_id = {schema.APPLICATION_ID}")
        connection.exec_driver_sql(f"PRAGMA user_version = {schema.REVISION}")
        schema.metadata.create_all(connection, checkfirst=False)
        schema.alembic_version.create(connection)
        connection.execute(insert(schema.alembic_version).values(version_num=str(schema.REVISION)))
        for name, table in schema.metadata.tables.items():
            if rows[name]:  # as tuples, which is several times quicker than as dictionaries
                connection.exec_driver_sql(str(insert(table).compile(connection)), list(rows[name]))
        connection.execute(update(schema.project).values(checksum=_checksum(rows)))
        connection.commit()
        return database.serialize()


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
    if revision < schema.REVISION:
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
    if int.from_bytes(data[68:72]) != schema.APPLICATION_ID:
        raise refusal("this is another program's SQLite file, and no Ninefold project")
    revision = int.from_bytes(data[60:64])
    if revision > schema.REVISION:
        raise refusal(f"the file is of format {revision}, from a newer Ninefold; this one reads {schema.REVISION}")
    if revision < 1:
        raise _damaged("it has no format version")
    return revision


def _rows(data: bytes, revision: int) -> Rows:
    with _in_memory() as (database, connection):
        # Bytes 18 and 19 may ask for a write-ahead log, which a database in memory cannot have.
        database.deserialize(data[:18] + b"\1\1" + data[20:])
        if connection.exec_driver_sql("SELECT 1 FROM sqlite_master WHERE type IN ('view', 'trigger')").first():
            raise _damaged("views or triggers were added to it")  # they could run without end
        if connection.exec_driver_sql("PRAGMA quick_check(1)").scalar() != "ok":
            raise _damaged("SQLite finds faults in it")
        if revision < schema.REVISION:
            from .migrations import upgrade

            upgrade(connection)
        tables = schema.metadata.tables
        queries = {name: select(table).order_by(table.c.id) for name, table in tables.items()}
        return {name: list(map(tuple, connection.execute(query).all())) for name, query in queries.items()}


@contextmanager
def _in_memory() -> Iterator[tuple[sqlite3.Connection, Connection]]:
    with closing(sqlite3.connect(":memory:")) as database:
        engine = create_engine("sqlite://", creator=lambda: database, poolclass=StaticPool)
        with engine.connect() as connection:
            yield database, connection
        engine.dispose()


def _checksum(rows: Rows) -> str:
    """Of all but itself. SQLite notices damage to its structure, but not a changed digit."""
    digest = sha256()
    for name in sorted(rows):
        content = [(*row[:2], *row[3:]) for row in rows[name]] if name == "project" else rows[name]
        digest.update(ascii(content).encode())
    return digest.hexdigest()


def _damaged(cause: str) -> InputError:
    return refusal(f"the project file is damaged: {cause}. It was left as it is")
