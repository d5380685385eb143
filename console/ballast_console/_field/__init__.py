"""The work behind `bridge` and `plc`: the commands that face a ship's equipment."""
