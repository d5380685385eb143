"""The pipe network as a single-line diagram, which stays legible however the pipes run.

Each stretch of pipe that no valve parts is a level bar. Tanks and the sea stand on their bars at
the left, and whatever joins two bars runs between them at the right. Lines meet only at dots.

For a page that colours it: the group of pipe k has the id `pipe-k`, and its parts carry
`data-valve`, `data-pump` or `data-end` with their names. A bar has `data-pipes`, the pipes that
meet it. The classes `open`, `moving`, `stuck`, `running` and `flowing` are styled.
"""

from html import escape
from pathlib import Path
from typing import NamedTuple

from ballast_console._process import write_ours, xml_text
from ballast_core._model import SEA, Pipe
from ballast_core._pipework import PipeGraph
from ballast_core.vessel import Vessel

_MARK = "<!-- craneballast check -->"
_FONT, _BOX, _NAMES, _NAMES_GAP, _LABEL_GAP = 12, 18, 60, 8, 12
_STUBS_A_ROW = 10
# Names stay 10 pixels high.
_LEAST_SCALE = 10 / _FONT
_LETTER = 0.58  # of the font's size
_STYLE = (
    ".pipework text{font-family:sans-serif;fill:#1c2833}"
    ".pipework path{fill:none;stroke:#586a79;stroke-width:1.5}"
    ".pipework .bar{stroke-width:4;stroke-linecap:round}.pipework .dot{fill:#1c2833}"
    ".pipework .valve,.pipework .pump{fill:#fff;stroke:#1c2833;stroke-width:1.5}"
    ".pipework .arrow{fill:#1c2833;stroke:none}"
    ".pipework .tank{fill:#cee1f1;stroke:#2b6597}.pipework .sea{fill:#e4f1ee;stroke:#17786e}"
    ".pipework .lost{fill:#fff;stroke:#586a79;stroke-dasharray:3 2}"
    ".pipework .open,.pipework .running{fill:#4f9bd5}.pipework .moving{fill:#cee1f1}"
    ".pipework .stuck{fill:#e5a017}"
    ".pipework .flowing .line,.pipework .bar.flowing{stroke:#1f7fd0;stroke-width:4}"
)


class _Sizes(NamedTuple):
    margin: int
    head: int
    row: int
    stub: int
    link: int
    least_width: int


_PAPER, _SCREEN = _Sizes(24, 74, 112, 74, 40, 760), _Sizes(8, 0, 72, 45, 31, 500)


def write_pipe_diagram(vessel: Vessel, path: Path) -> None:
    write_ours(path, pipe_diagram(vessel), _MARK, "a pipe diagram")


def pipe_diagram(vessel: Vessel, *, on_screen: bool = False) -> str:
    """The SVG of a vessel that has a network. One `on_screen` is packed, with no title or key."""
    drawing = _Drawing(vessel, _SCREEN if on_screen else _PAPER)
    size = f'viewBox="0 0 {drawing.width} {drawing.height}"'
    head = [_text(_PAPER.margin, 32, vessel.name, 20, anchor="start"), *_legend()]
    if on_screen:  # a larger network scrolls, rather than shrink its names beyond reading
        least = (round(_LEAST_SCALE * each) for each in (drawing.width, drawing.height))
        size, head = size + ' style="min-width:{}px;min-height:{}px"'.format(*least), []
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" class="pipework" {size}>{_MARK}',
            f'<style>{_STYLE}</style><rect width="100%" height="100%" fill="white"/>',
            *head,
            *drawing.parts,
            "</svg>\n",
        ]
    )


class _Drawing:
    def __init__(self, vessel: Vessel, sizes: _Sizes) -> None:
        pipes = vessel.pipework.pipes if vessel.pipework else ()
        self._graph = graph = PipeGraph(pipes, [tank.name for tank in vessel.tanks])
        self._reversible = {pump.name for pump in vessel.pumps if pump.reversible}
        self._sizes = sizes
        self.parts: list[str] = []
        stubs: dict[str, list[int]] = {}
        links, direct = [], []
        for k, pipe in enumerate(pipes):
            bars = [graph.section[n] for n in (pipe.start, pipe.end) if n not in graph.ends]
            if not bars:
                direct.append(k)
            elif len(bars) == 1:
                stubs.setdefault(bars[0], []).append(k)
            elif bars[0] != bars[1] or pipe.valve or pipe.pump:
                links.append(k)
        order = self._order(links)
        self._y = {bar: sizes.head + sizes.row * row for row, bar in enumerate(order, 1)}
        self._met: dict[str, list[tuple[float, int]]] = {bar: [] for bar in self._y}
        self._left = sizes.margin + max(
            [_NAMES_GAP + _width(self._name(bar)) for bar in order], default=_NAMES
        )
        right = float(self._left)
        for bar, which in stubs.items():
            x = float(self._left)
            for k in which:
                x += self._stub(k, bar, x)
            right = max(right, x)
        right = self._links(links, right + sizes.link / 2)
        self.parts = [*self._bars(), *self.parts]
        self.height = sizes.head + sizes.row * len(self._y) + sizes.margin
        lone = [end for end in graph.ends if end != SEA and not graph.at[end]]
        apart = self._apart(direct, lone)
        self.width = round(max(right, apart, sizes.least_width) + sizes.margin)

    def _name(self, bar: str) -> str:
        section = self._graph.section
        return min((node for node in section if section[node] == bar), key=len)

    def _order(self, links: list[int]) -> list[str]:
        """The bars, mains first and then each pump's two, so that most links are short."""
        graph, pumps = self._graph, [self._graph.pipes[k] for k in links]
        sides = [graph.section[n] for pipe in pumps if pipe.pump for n in (pipe.start, pipe.end)]
        bars = [bar for bar in graph.section.values() if bar not in graph.ends]
        return list(dict.fromkeys([*(bar for bar in bars if bar not in sides), *sides]))

    def _stub(self, k: int, bar: str, left: float) -> float:
        """Returns its width."""
        pipe, y = self._graph.pipes[k], self._y[bar]
        down = pipe.start in self._graph.ends
        end = pipe.start if down else pipe.end
        x, top = left + _box_width(end) / 2, y - self._sizes.stub
        self._met[bar].append((x, k))
        label = _text(x + _LABEL_GAP, (top + y) / 2 + 4, _label(pipe), _FONT, anchor="start")
        self._pipe(k, x, top, y, down, _box(x, top - _BOX, end), label * bool(_label(pipe)))
        return _stub_width(pipe, end)

    def _links(self, links: list[int], left: float) -> float:
        """Links that pass no bar in common share a column. Returns their right edge."""
        graph, spans, sizes = self._graph, [], self._sizes
        for k in links:
            bars = [graph.section[node] for node in (graph.pipes[k].start, graph.pipes[k].end)]
            spans.append((sorted(self._y[bar] for bar in bars), k, bars))
        columns: list[float] = []
        for (top, bottom), k, bars in sorted(spans):
            label = _label(graph.pipes[k])
            column = next((c for c, last in enumerate(columns) if last < top), len(columns))
            reach = max(bottom if bottom > top else top + sizes.row, top + _width(label))
            columns[column : column + 1] = [reach]
            x = left + sizes.link * column
            for bar in bars:
                self._met[bar].append((x, k))
            place = x + _LABEL_GAP + 7, top + 6
            text = _text(*place, label, _FONT, anchor="end")
            turned = '<g transform="rotate(-90 {} {})">{}</g>'.format(*place, text) * bool(label)
            if bottom > top:
                self._pipe(k, x, top, bottom, self._y[bars[0]] == top, turned)
            else:  # a bypass, which comes back to the bar that it left
                self._met[bars[0]].append((x - 12, k))
                low = top + sizes.row - 12
                self._pipe(k, x, top, low, True, _line(f"M{x} {low}h-12V{top}"), turned)
        return left + sizes.link * len(columns)

    def _bars(self) -> list[str]:
        parts, start = [], self._left
        for bar, y in self._y.items():
            met = self._met[bar]
            end = max((x for x, _ in met), default=0.0)
            which = " ".join(str(k) for _, k in met)
            parts += [
                f'<path class="bar" data-pipes="{which}" d="M{start} {y}H{max(start, end)}"/>'
            ]
            parts += [_text(start - _NAMES_GAP, y + 4, self._name(bar), _FONT, anchor="end")]
            parts += [f'<circle class="dot" cx="{x}" cy="{y}" r="4.5"/>' for x, _ in met]
        return parts

    def _apart(self, direct: list[int], lone: list[str]) -> float:
        """Pipes straight from one end to another, then tanks with no pipe. Returns their edge."""
        left = right = float(max(self._left, self._sizes.margin + _NAMES))
        length, pipes = self._sizes.stub + 12, self._graph.pipes
        for title, count, height in (
            ("direct", len(direct), length + 60),
            ("no pipe", len(lone), 36),
        ):
            for first in range(0, count, _STUBS_A_ROW):
                top, edge = self.height + 10, left
                self.parts.append(_text(left - _NAMES_GAP, top + 14, title, _FONT, anchor="end"))
                for place in range(first, min(first + _STUBS_A_ROW, count)):
                    if title == "direct":
                        pipe, low = pipes[direct[place]], top + _BOX + length
                        widest = max(pipe.start, pipe.end, key=len)
                        x = edge + _box_width(widest) / 2
                        label = _text(
                            x + _LABEL_GAP,
                            low - length / 2 + 4,
                            _label(pipe),
                            _FONT,
                            anchor="start",
                        )
                        boxes = _box(x, top, pipe.start), _box(x, low, pipe.end), label
                        self._pipe(direct[place], x, top + _BOX, low, True, *boxes)
                        edge += _stub_width(pipe, widest)
                    else:
                        self.parts.append(
                            _box(edge + _box_width(lone[place]) / 2, top, lone[place], "lost")
                        )
                        edge += _box_width(lone[place])
                self.height, right = self.height + height, max(right, edge)
        return right

    def _pipe(self, k: int, x: float, top: float, bottom: float, down: bool, *more: str) -> None:
        """An upright pipe, whose start is at its top if it runs `down`."""
        pipe = self._graph.pipes[k]
        parts = [_line(f"M{x} {top}V{bottom}"), *more]
        room = min(bottom - top, self._sizes.row)
        kinds = [kind for kind in ("pump", "valve", "one_way") if getattr(pipe, kind)]
        for place, kind in enumerate(kinds):
            y = round(top + room * (place + 0.6) / (len(kinds) + 0.2), 1)
            if kind == "pump":
                parts.append(_pump(x, y, pipe.pump or "", down, pipe.pump in self._reversible))
            else:
                parts.append(
                    _valve(x, y, pipe.valve or "") if kind == "valve" else _check(x, y, down)
                )
        title = f"<title>{_plain(_described(pipe))}</title>"
        self.parts.append(f'<g id="pipe-{k}">{title}{"".join(parts)}</g>')


def _label(pipe: Pipe) -> str:
    """A valve that goes by its tank's name needs none."""
    ends = (None, pipe.start, pipe.end)
    return ", ".join(str(name) for name in (pipe.pump, pipe.valve) if name not in ends)


def _width(text: str) -> int:
    return round(_LETTER * _FONT * len(text))


def _box_width(end: str) -> int:
    return max(_width(end) + 12, 40)


def _stub_width(pipe: Pipe, end: str) -> float:
    beside = _LABEL_GAP + _width(_label(pipe)) if _label(pipe) else 0
    return _box_width(end) / 2 + max(_box_width(end) / 2, beside)


def _described(pipe: Pipe) -> str:
    kind = "by gravity, " if pipe.gravity else ""
    return f"{pipe.start} to {pipe.end}: {kind}{pipe.length_m:g} m of {pipe.diameter_m:g} m bore"


def _legend() -> list[str]:
    y, x = 58, _PAPER.margin + 10
    symbols = (
        (_valve(x, y, ""), "valve"),
        (_check(x + 90, y, True), "non-return"),
        (_pump(x + 210, y, "", True, False), "pump"),
        (_pump(x + 300, y, "", True, True), "reversible pump"),
    )
    places = (x, x + 90, x + 210, x + 300)
    labels = [
        _text(at + 16, y + 4, s[1], 12, anchor="start")
        for at, s in zip(places, symbols, strict=True)
    ]
    note = _text(x + 440, y + 4, "Lines meet only at dots. Not to scale.", 12, anchor="start")
    return [*(symbol for symbol, _ in symbols), *labels, note]


def _line(outline: str) -> str:
    return f'<path class="line" d="{outline}"/>'


def _valve(x: float, y: float, name: str) -> str:
    return f'<path class="valve"{_data("valve", name)} d="M{x - 7} {y - 9}h14l-14 18h14z"/>'


def _check(x: float, y: float, down: bool) -> str:
    way = 1 if down else -1
    arrow = f'<path class="arrow" d="M{x - 6} {y - 5 * way}h12l-6 {10 * way}z"/>'
    return f'{arrow}<path d="M{x - 7} {y + 5 * way}h14"/>'


def _pump(x: float, y: float, name: str, down: bool, reversible: bool) -> str:
    way = 1 if down else -1
    arrows = f"M{x - 6} {y - 4 * way}h12l-6 {11 * way}z"
    if reversible:
        arrows = f"M{x - 5} {y + 1}h10l-5 7zM{x - 5} {y - 1}h10l-5 -7z"
    body = f'<circle class="pump"{_data("pump", name)} cx="{x}" cy="{y}" r="11"/>'
    return f'{body}<path class="arrow" d="{arrows}"/>'


def _box(x: float, top: float, end: str, kind: str = "tank") -> str:
    width = _box_width(end) - 4
    place = f'x="{x - width / 2}" y="{top}" width="{width}" height="{_BOX}"'
    look = 'class="sea" rx="9"' if end == SEA else f'class="{kind}"'
    return f"<rect {look}{_data('end', end)} {place}/>{_text(x, top + 13.5, end, _FONT)}"


def _data(kind: str, name: str) -> str:
    return f' data-{kind}="{_plain(name)}"' if name else ""


def _text(x: float, y: float, text: str, size: float, anchor: str = "middle") -> str:
    place = f'x="{x:.1f}" y="{y:.1f}" font-size="{size:.1f}" text-anchor="{anchor}"'
    return f"<text {place}>{_plain(text)}</text>"


def _plain(text: str) -> str:
    return escape(xml_text(text))
