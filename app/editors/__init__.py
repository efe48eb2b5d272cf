"""The middle of the window, for the kinds of model that have no canvas. Private."""
