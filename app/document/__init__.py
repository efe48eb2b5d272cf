"""The open project: one undoable path for every edit, and solving in the background. No widgets."""
