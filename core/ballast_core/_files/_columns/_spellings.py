"""Parts of the headers and titles of several tables."""


def joined(ways: str, things: str) -> str:
    """Each of the first words before each of the second, as headers without spaces."""
    return " ".join(way + thing for way in ways.split() for thing in things.split())


FIGURE = r"(?P<value>-?\d+(?:[.,]\d+)?)"
METRES = rf"{FIGURE} ?(?P<unit>mm|cm|m|ft|feet|metres|meters)?\b"
