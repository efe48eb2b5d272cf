"""The tables of a project file. A change here needs a migration and a new `REVISION`.

Rows are in the order of their ids. Whatever has no column of its own is a row of `fields`, so a new field or
kind of model changes nothing here.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from sqlalchemy import (
    Column,
    Connection,
    ForeignKey,
    Integer,
    MetaData,
    StaticPool,
    Table,
    Text,
    create_engine,
    insert,
    update,
)
from sqlalchemy.types import UserDefinedType

from .revision import APPLICATION_ID, REVISION, VALUE_COLUMNS
from .rows import Rows


class AsTyped(UserDefinedType[Any]):
    """A column that SQLite does not convert: 1, 1.0 and "1" stay apart."""

    cache_ok = True

    def get_col_spec(self, **_: Any) -> str:
        return "BLOB"


metadata = MetaData()


def _table(name: str, *columns: Column[Any]) -> Table:
    values = (Column(value, AsTyped) for value in VALUE_COLUMNS[name])
    return Table(name, metadata, Column("id", Integer, primary_key=True), *columns, *values)


def _named_in_model(name: str) -> Table:
    model: Column[int] = Column("model_id", ForeignKey("models.id"), nullable=False)
    return _table(name, model, Column("name", Text, nullable=False))


project = _table("project", Column("text", Text, nullable=False), Column("checksum", Text))
parameters = _table("parameters", Column("name", Text, nullable=False))
models = _table("models", Column("name", Text, nullable=False))
blocks, junctions, resources, positions = map(_named_in_model, ("blocks", "junctions", "resources", "positions"))
links = _table(
    "links",
    Column("model_id", ForeignKey("models.id"), nullable=False),
    Column("two_way", Integer, nullable=False),
    Column("chain", Integer, nullable=False),
    Column("node", Text),  # NULL stands for a chain without nodes
)
fields = _table(
    "fields",
    Column("owner", Text, nullable=False),  # the table of the row that holds it: project, models, …, or fields
    Column("owner_id", Integer, nullable=False),
    Column("key", Text),  # NULL in a list
    Column("shape", Text, nullable=False),  # value, list or table
)
# Alembic's own table, made here so that saving need not import Alembic.
alembic_version = Table("alembic_version", MetaData(), Column("version_num", Text, primary_key=True))


@contextmanager
def connected(database: sqlite3.Connection) -> Iterator[Connection]:
    """One transaction on a database that stays open afterwards."""
    with create_engine("sqlite://", creator=lambda: database, poolclass=StaticPool).begin() as connection:
        yield connection


def file_of(rows: Rows, checksum: str) -> bytes:
    """A new database with these rows."""
    with closing(sqlite3.connect(":memory:")) as database:
        with connected(database) as connection:
            connection.exec_driver_sql(f"PRAGMA application_id = {APPLICATION_ID}")
            connection.exec_driver_sql(f"PRAGMA user_version = {REVISION}")
            metadata.create_all(connection, checkfirst=False)
            alembic_version.create(connection)
            connection.execute(insert(alembic_version).values(version_num=str(REVISION)))
            for name, table in metadata.tables.items():
                if rows[name]:  # as tuples, which is several times quicker than as dictionaries
                    connection.exec_driver_sql(str(insert(table).compile(connection)), rows[name])
            connection.execute(update(project).values(checksum=checksum))
        return database.serialize()
