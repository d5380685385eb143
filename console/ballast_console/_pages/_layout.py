"""The vessel as the pages draw it: hull outline, decks of tanks, crane and tolerances."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ballast_core.vessel import Scenario, Ship

Point = tuple[float, float]

# Tanks that share less than this of the smaller one's plan area count as neighbours.
_OVERLAP_SHARE = 0.15


class Box(NamedTuple):
    x_min_m: float
    x_max_m: float
    y_min_m: float
    y_max_m: float
    z_min_m: float
    z_max_m: float

    @property
    def area_m2(self) -> float:
        return (self.x_max_m - self.x_min_m) * (self.y_max_m - self.y_min_m)

    def hides(self, other: "Box") -> bool:
        """Whether the two overlap in plan."""
        length_m = min(self.x_max_m, other.x_max_m) - max(self.x_min_m, other.x_min_m)
        breadth_m = min(self.y_max_m, other.y_max_m) - max(self.y_min_m, other.y_min_m)
        shared_m2 = max(length_m, 0) * max(breadth_m, 0)
        return shared_m2 > _OVERLAP_SHARE * min(self.area_m2, other.area_m2)


def ship_layout(scenario: Scenario) -> dict[str, Any]:
    """Plain data for ship.js."""
    vessel, ship = scenario.vessel, Ship(scenario)
    boxes = [Box(*(getattr(tank, side) for side in Box._fields)) for tank in vessel.tanks]
    crane = vessel.crane
    return {
        "length_m": vessel.length_m,
        "breadth_m": vessel.breadth_m,
        "depth_m": vessel.depth_m,
        "outline": _outline(vessel.length_m, vessel.breadth_m, boxes),
        "tanks": [
            {
                "name": name,
                "capacity_t": round(float(capacity_t), 2),
                "deck": deck,
                "locked": name in scenario.ballasting.locked_tanks,
                **box._asdict(),
            }
            for name, capacity_t, box, deck in zip(
                ship.tanks.names, ship.tanks.capacity_t, boxes, decks(boxes), strict=True
            )
        ],
        "pumps": [pump.name for pump in vessel.pumps],
        "crane": {
            "x_m": crane.x_m,
            "y_m": crane.y_m,
            "max_rates": crane.max_rates,
            "chart": [(point.radius_m, point.tip_height_m) for point in crane.load_chart],
        },
        "target": scenario.target.model_dump(),
    }


def decks(boxes: Sequence[Box]) -> list[int]:
    """For each tank, which plan it is drawn on, from the top down, so that none hides another."""
    levels: list[list[int]] = []
    for index in sorted(range(len(boxes)), key=lambda i: -boxes[i].z_min_m - boxes[i].z_max_m):
        over = [
            n for n, level in enumerate(levels) if any(boxes[index].hides(boxes[i]) for i in level)
        ]
        number = max(over, default=-1) + 1
        if number == len(levels):
            levels.append([])
        levels[number].append(index)
    deck_of = {index: number for number, level in enumerate(levels) for index in level}
    # A double bottom with nothing above it still belongs with the other double bottoms.
    lowest = levels[-1]
    ceiling_m = min(boxes[i].z_max_m for i in lowest)
    for index, box in enumerate(boxes):
        below = [boxes[i] for i, deck in deck_of.items() if deck > deck_of[index]]
        if box.z_max_m <= ceiling_m + 0.1 and not any(box.hides(other) for other in below):
            deck_of[index] = len(levels) - 1
    return [deck_of[index] for index in range(len(boxes))]


def _outline(length_m: float, breadth_m: float, boxes: Sequence[Box]) -> list[Point]:
    """A schematic deck edge: a transom, a rounded bow, and room for every tank."""
    half_m = breadth_m / 2
    bow_m = min(0.2 * length_m, 0.8 * breadth_m)
    side = [(0.0, half_m)]
    side += [
        (length_m - bow_m * (1 - k / 12), half_m * (1 - 0.8 * (k / 12) ** 2.5)) for k in range(13)
    ]
    for box in boxes:
        reach_m = min(half_m, max(abs(box.y_min_m), abs(box.y_max_m)))
        side.append((min(max(box.x_max_m, 0.0), length_m), reach_m))
    edge: list[Point] = []
    for x, y in sorted(side):
        while len(edge) > 1 and _turns_left(edge[-2], edge[-1], (x, y)):
            edge.pop()
        edge.append((x, y))
    edge = [(round(x, 2), round(y, 2)) for x, y in edge]
    return [*edge, *((x, -y) for x, y in reversed(edge))]


def _turns_left(first: Point, second: Point, third: Point) -> bool:
    run, rise = second[0] - first[0], second[1] - first[1]
    return run * (third[1] - first[1]) - rise * (third[0] - first[0]) >= 0
