"""What reading a project file must know of its schema. Apart from `schema`, since SQLAlchemy is slow to import."""

APPLICATION_ID = 0x39464C44  # "9FLD"
REVISION = 1  # in `PRAGMA user_version`, and as text in Alembic's table

VALUE_COLUMNS = {
    "project": ("format", "title", "description", "mission_time", "main"),
    "parameters": ("value",),
    "models": ("kind",),
    "blocks": ("use", "same_as", "need", "spares", "standby"),
    "junctions": ("need",),
    "resources": ("amount",),
    "positions": ("x", "y"),
    "links": (),
    "fields": ("value",),
}
"""Each table, with its last columns: those that hold values as they were typed."""
