"""The command line, the window, the project file and the report. Private."""
