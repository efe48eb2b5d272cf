"""The open project: one undoable path for edits, and solving in the background. Private."""
