"""Commands that read recordings or a ship's log."""
