"""What the report and the dashboard share: the ship's layout, its latest state, and assets."""

from ballast_console._pages._assets import asset_text, page_template
from ballast_console._pages._latest import Latest
from ballast_console._pages._layout import ship_layout

__all__ = ["Latest", "asset_text", "page_template", "ship_layout"]
