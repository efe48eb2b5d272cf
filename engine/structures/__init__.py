"""Voting structures and equipment, which write rules, and the task model. Private."""
