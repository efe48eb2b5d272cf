"""Allocation of spares and block partitioning. Private."""
