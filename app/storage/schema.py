"""The tables of a project file. A change here needs a migration and a new `REVISION`.

Rows are in the order of their ids. Whatever has no column of its own is a row of `fields`, so a new field or
kind of model changes nothing here.
"""

from typing import Any

from sqlalchemy import Column, ForeignKey, Integer, MetaData, Table, Text
from sqlalchemy.types import UserDefinedType

APPLICATION_ID = 0x39464C44  # "9FLD"
REVISION = 1  # in `PRAGMA user_version`, and as text in Alembic's table


class AsTyped(UserDefinedType[Any]):
    """A column that SQLite does not convert: 1, 1.0 and "1" stay apart."""

    cache_ok = True

    def get_col_spec(self) -> str:
        return "BLOB"


metadata = MetaData()


def _table(name: str, *columns: Column[Any]) -> Table:
    return Table(name, metadata, Column("id", Integer, primary_key=True), *columns)


def _values(*names: str) -> list[Column[Any]]:
    return [Column(name, AsTyped) for name in names]


def _named_in_model(name: str, *values: str) -> Table:
    model = Column("model_id", ForeignKey("models.id"), nullable=False)
    return _table(name, model, Column("name", Text, nullable=False), *_values(*values))


project = _table(
    "project",
    Column("text", Text, nullable=False),
    Column("checksum", Text),
    *_values("format", "title", "description", "mission_time", "main"),
)
parameters = _table("parameters", Column("name", Text, nullable=False), *_values("value"))
models = _table("models", Column("name", Text, nullable=False), *_values("kind"))
blocks = _named_in_model("blocks", "use", "same_as", "need", "spares", "standby")
junctions = _named_in_model("junctions", "need")
resources = _named_in_model("resources", "amount")
positions = _named_in_model("positions", "x", "y")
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
    *_values("value"),
)
# Alembic's own table, made here so that saving need not import Alembic.
alembic_version = Table("alembic_version", MetaData(), Column("version_num", Text, primary_key=True))


def value_columns(table: Table) -> list[str]:
    return [column.name for column in table.columns if isinstance(column.type, AsTyped)]
