"""Sweeps, goal seek, comparison, sensitivity and the structure search. Private."""
