"""The headline figures, and the tabs that show a solution's sections."""
