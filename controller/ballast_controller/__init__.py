"""The ballast controller."""
