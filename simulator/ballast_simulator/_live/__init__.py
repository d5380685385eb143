"""The plant as a test bench sees it: open to an instructor while it runs."""

from ballast_simulator._live._live_plant import LivePlant

__all__ = ["LivePlant"]
