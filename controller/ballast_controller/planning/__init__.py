"""Ballast planning: tank selection, MOEA/D, the exact planner and the baselines."""
