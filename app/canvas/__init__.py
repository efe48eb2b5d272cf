"""Drawings of models, for the screen and for paper alike, and the widget that shows them."""
