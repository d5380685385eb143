"""The capacities as a polar chart about the crane, to scale over the deck, with the bow up."""

import html
import math
import textwrap
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from ballast_console._plans._capacity._search import Capacity, LimitedBy
from ballast_console._plans._capacity._table import LETTERS, mark, tonnes
from ballast_console._process import refuse_to_replace, write_ours, xml_text
from ballast_core import InputError
from ballast_core._hull import deck_edge_m
from ballast_core.vessel import Scenario

_MARK, _KIND = "craneballast capacity chart", "a capacity chart"
_WIDTH, _TOP, _RADIUS, _LINE = 860, 110, 360, 19
_CENTRE = _WIDTH / 2, _TOP + _RADIUS + 20
# Pale, so that figures stay legible. A letter says the same in print without colour.
_COLOURS: dict[LimitedBy, str] = {
    "chart": "#dfe6ec",
    "ballast": "#9fd0f0",
    "stability": "#f7c873",
    "strength": "#e3b0d0",
    "loss of load": "#f4a088",
}
# A cell smaller than this, in pixels across and along, has its figure only as a tooltip.
_FIGURE_ROOM = 17, 34
_LONE_SECTOR_DEG = 30.0
_LINE_CHARACTERS = 125


def check_chart_path(path: Path) -> None:
    if path.suffix.lower() not in (".svg", ".html", ".htm"):
        raise InputError(f"{path}: the chart is an .svg or an .html file")
    refuse_to_replace(path, _MARK, _KIND)


def write_chart(
    scenario: Scenario,
    found: Sequence[Capacity],
    warnings: Sequence[str],
    path: Path,
    basis: Sequence[str] = (),
) -> None:
    text = _svg(scenario, found, basis, warnings)
    if path.suffix.lower() != ".svg":
        text = (
            f'<!doctype html><html lang="en"><meta charset="utf-8"><!-- {_MARK} -->'
            f"<title>Lifting capacity of {_escaped(scenario.vessel.name)}</title>"
            f'<body style="max-width:{_WIDTH}px;margin:auto">{text}</body></html>'
        )
    write_ours(path, text, _MARK, _KIND)


def _svg(
    scenario: Scenario, found: Sequence[Capacity], basis: Sequence[str], warnings: Sequence[str]
) -> str:
    rings = _bands(sorted({each.radius_m for each in found}), 0.2 * found[0].radius_m)
    slews_deg = sorted({each.slew_deg % 360 for each in found})
    around_deg = [slews_deg[-1] - 360, *slews_deg, slews_deg[0] + 360]
    half_deg = min(_LONE_SECTOR_DEG * 3, *(b - a for a, b in pairwise(around_deg))) / 2
    half_deg = half_deg if len(slews_deg) > 1 else _LONE_SECTOR_DEG / 2
    scale = _RADIUS / max(outer_m for _, outer_m in rings.values())
    cells, figures = [], []
    for each in found:
        inner, outer = (scale * edge_m for edge_m in rings[each.radius_m])
        cells.append(_cell(each, inner, outer, half_deg))
        middle = (inner + outer) / 2
        if (
            outer - inner >= _FIGURE_ROOM[0]
            and middle * math.radians(2 * half_deg) >= _FIGURE_ROOM[1]
        ):
            figure = f"{tonnes(each.load_t)}{mark(each)}{LETTERS[each.limited_by]}"
            figures.append(_text(*_place(each.slew_deg, middle), figure, 'class="figure"'))
    for slew_deg in slews_deg[:: math.ceil(len(slews_deg) / 24)]:
        label = f"{slew_deg - 360 * (slew_deg > 180):g}°"
        figures.append(_text(*_place(slew_deg, _RADIUS + 22), label, 'class="axis"'))
    for radius_m, edges_m in rings.items():
        at = _place(slews_deg[len(slews_deg) // 3] + half_deg, scale * sum(edges_m) / 2)
        figures.append(_text(*at, f"{radius_m:g} m", 'class="radius"'))
    lines = [
        (line, style)
        for texts, style in ((basis, "basis"), (warnings, "warning"))
        for text in texts
        for line in textwrap.wrap(text, _LINE_CHARACTERS)
    ]
    bottom = _CENTRE[1] + _RADIUS + 60
    foot = [
        _text(20, bottom + 34 + _LINE * k, line, f'class="{style}"')
        for k, (line, style) in enumerate(lines)
    ]
    height = bottom + 40 + _LINE * len(lines)
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {height}" role="img">',
            f"<!-- {_MARK} -->",
            "<style>text{font:13px system-ui,sans-serif;fill:#1c2733;dominant-baseline:central}"
            ".figure,.axis,.radius{text-anchor:middle;pointer-events:none}.figure{font-weight:600}"
            ".radius{font-size:11px;font-style:italic;stroke:#fff;stroke-width:4;paint-order:stroke}"
            ".title{font-size:20px;font-weight:600}.basis,.warning{font-size:12px}"
            ".warning{fill:#a3200d}</style>",
            f'<rect width="{_WIDTH}" height="{height}" fill="#fff"/>',
            _text(
                20, 28, f"Lifting capacity of {scenario.vessel.name}, in tonnes", 'class="title"'
            ),
            _text(20, 54, f"In the starting condition of: {scenario.name}"),
            _text(20, 73, "Bow up, port to the left. The dashed line is the deck edge."),
            *cells,
            _deck(scenario, scale),
            *figures,
            *_legend(bottom),
            *foot,
            "</svg>\n",
        ]
    )


def _bands(radii_m: Sequence[float], lone_m: float) -> dict[float, tuple[float, float]]:
    """The ring that stands for each radius: halfway to its neighbours."""
    halves_m = [(b - a) / 2 for a, b in pairwise(radii_m)] or [lone_m]
    halves_m = [min(halves_m[0], radii_m[0] / 2), *halves_m, halves_m[-1]]
    return {r: (r - halves_m[k], r + halves_m[k + 1]) for k, r in enumerate(radii_m)}


def _place(slew_deg: float, distance: float) -> tuple[float, float]:
    """Slew 0 is astern, which is down, and 90° is to port, which is left."""
    slew_rad = math.radians(slew_deg)
    return _CENTRE[0] - distance * math.sin(slew_rad), _CENTRE[1] + distance * math.cos(slew_rad)


def _cell(each: Capacity, inner: float, outer: float, half_deg: float) -> str:
    a, b, c, d = (
        "{:.1f} {:.1f}".format(*_place(each.slew_deg + way * half_deg, distance))
        for way, distance in ((-1, outer), (1, outer), (1, inner), (-1, inner))
    )
    shape = f"M{a}A{outer:.1f} {outer:.1f} 0 0 1 {b}L{c}A{inner:.1f} {inner:.1f} 0 0 0 {d}Z"
    tip = f"{tonnes(each.load_t)} t at {each.radius_m:g} m and {each.slew_deg:g}°: {each.reason}"
    return (
        f'<path d="{shape}" fill="{_COLOURS[each.limited_by]}" stroke="#fff" stroke-width="1.5">'
        f"<title>{_escaped(tip)}</title></path>"
    )


def _deck(scenario: Scenario, scale: float) -> str:
    crane, (x, y) = scenario.vessel.crane, _CENTRE
    points = " ".join(
        f"{x - (y_m - crane.y_m) * scale:.1f},{y - (x_m - crane.x_m) * scale:.1f}"
        for x_m, y_m in deck_edge_m(scenario.vessel)
    )
    return (
        f'<clipPath id="reach"><circle cx="{x}" cy="{y}" r="{_RADIUS + 8}"/></clipPath>'
        f'<polygon points="{points}" clip-path="url(#reach)" fill="none" stroke="#51606f" '
        f'stroke-dasharray="5 4"/><circle cx="{x}" cy="{y}" r="5" fill="#1c2733"/>'
    )


def _legend(y: float) -> list[str]:
    parts = [_text(20, y, "Limited by")]
    for place, (kind, colour) in enumerate(_COLOURS.items()):
        x = 110 + 140 * place
        parts.append(f'<rect x="{x}" y="{y - 9}" width="18" height="18" fill="{colour}"/>')
        parts.append(_text(x + 24, y, f"{LETTERS[kind]} {kind}".strip()))
    return parts


def _text(x: float, y: float, words: str, attributes: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {attributes}>{_escaped(words)}</text>'


def _escaped(words: str) -> str:
    return html.escape(xml_text(words))
