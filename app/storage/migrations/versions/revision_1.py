"""The first schema. Every save makes its tables anew, so no file is older than this."""

revision = "1"
down_revision = None


def upgrade() -> None:
    """The root of the history: there is nothing before it to change."""
