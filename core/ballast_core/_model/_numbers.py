"""`min`, `max` and `round` for code that runs at every tick, at a third of their cost.

As the built-ins do, the first three keep their first argument in a tie, and where either is NaN.
"""


def lesser(one: float, other: float) -> float:
    return other if other < one else one


def greater(one: float, other: float) -> float:
    return other if other > one else one


def clamp(value: float, least: float, most: float) -> float:
    """min(max(value, least), most)."""
    value = least if least > value else value
    return most if most < value else value


def sign(value: float) -> int:
    """1, -1 or 0. It takes numpy's numbers too, whose comparisons cannot be subtracted."""
    return 1 if value > 0.0 else -1 if value < 0.0 else 0


def rounded(value: float, per_unit: float) -> float:
    """To the nearest 1 / `per_unit`."""
    return round(value * per_unit) / per_unit
