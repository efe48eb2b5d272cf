"""The project file, in SQLite. Private."""
