"""Closed-loop runs: the drivers that carry messages between a plant and a controller."""
