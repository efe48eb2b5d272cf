"""The project file, and all else that keeps work from being lost. No Qt."""
