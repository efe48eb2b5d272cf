"""Bringing an older project file up to date. Only this package imports Alembic."""

import sqlite3
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy.exc import SQLAlchemyError

from ..schema import connected

SCRIPTS = Path(__file__).parent


def upgrade(database: sqlite3.Connection) -> None:
    """Runs every script that the database has not had, on the copy in memory."""
    try:
        with connected(database) as connection:
            config = Config(attributes={"connection": connection})
            config.set_main_option("script_location", str(SCRIPTS).replace("%", "%%"))
            command.upgrade(config, "head")
    except (CommandError, SQLAlchemyError) as error:
        raise LookupError(str(error)) from error
