"""The panels round the canvas. Private."""
