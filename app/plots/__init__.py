"""Charts, on the screen and on paper. Private."""
