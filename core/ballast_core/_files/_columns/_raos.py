"""The layouts of a table of RAOs, with the headers that solvers give them."""

import re

from ballast_core._files._columns._spellings import FIGURE, joined
from ballast_core._files._sources import TableKind
from ballast_core._tables import Column, Kind, Matters, Table, Unread, numeral, words

_WAVES = (
    Column(
        "period", "time", "t waveperiod", "wave", also="raoperiod periods per periodt waveperiodt"
    ),
    Column(
        "frequency",
        "frequency",
        "freq omega ω wavefrequency",
        "wave",
        also="w f frequencyω frequencyf wavefreq raofreq raofrequency "
        "angularfrequency circularfrequency",
        by_unit=joined("rao", "periodorfreq periodorfrequency"),
    ),
    Column(
        "wave",
        "time",
        "",
        "wave",
        also=joined("rao", "periodorfreq periodorfrequency") + " periodorfrequency",
    ),
)
_HEADINGS = "heading dir waveheading wavedirection"
_HEADINGS_ALSO = "raodirection raoheading headingangle waveangle wavedir beta β mu μ"
_DIRECTION = Column(
    "direction",
    "angle",
    _HEADINGS,
    caption=True,
    also=_HEADINGS_ALSO,
    said_as=r"(?:(?:heading|direction|\bdir\.?|\bbeta|β|wave angle)(?: angle| of|[ :=])*"
    rf"|^(?:raos? )?(?=[-\d.,]+ ?(?:°|deg\w*)$)){FIGURE} ?(?P<unit>°|deg|rad)?"
    r"(?![\d.,]* ?(?:°|deg\w*)? ?(?:=|is\b|to\b))",
)
_MOTION = Column(
    "motion",
    "text",
    "dof mode radiatingdof",
    said_as=r"(?P<value>\b(?:roll|pitch|heave|surge|sway|yaw)\b.*)",
)
_MOTIONS: tuple[tuple[str, Kind, str], ...] = (
    ("roll", "angle_a_length", "rx"),
    ("pitch", "angle_a_length", "ry"),
    ("heave", "ratio", "z"),
)


def _motion_names(key: str) -> str:
    return f"{joined(key, 'rao amplitude amp')} {joined('rao amp amplitude', key)} rao{key}amp"


_A_PHASE = r"(?:phase|\bph|\barg)"
_NO_MOTION_OF_OURS = re.compile(
    rf"{_A_PHASE}|surge|sway|yaw|^(?:x|y|rz|k|no|nr|index)\b|freq|period|length|λ|wave ?number"
)


def _a_motion(column: Unread, table: Table) -> str | None:
    lacking = [key for key, _, _ in _MOTIONS if key not in table.numbers]
    header = " ".join(words(column.header))
    if _NO_MOTION_OF_OURS.search(header) or not all(map(numeral, column.cells.values())):
        return None
    if table.series:
        return "it may be one more column of the matrix"
    in_columns = 0 < len(lacking) < len(_MOTIONS)
    return f"it may be the {' or '.join(lacking)}, which the table lacks" if in_columns else None


RAOS = TableKind(
    [
        (
            *_WAVES,
            _DIRECTION,
            *(Column(k, kind, _motion_names(k), "motion", also=axis) for k, kind, axis in _MOTIONS),
            *(
                Column(f"{k}_at", kind, f"{k} {_motion_names(k)}", "motion", "angle")
                for k, kind, _ in _MOTIONS
            ),
        ),
        (
            *_WAVES,
            _DIRECTION,
            _MOTION,
            Column("response", "response", "amplitude amp rao magnitude", required=True),
        ),
        (
            *_WAVES,
            _MOTION,
            Column(
                "response_at",
                "response",
                f"direction {_HEADINGS} {_HEADINGS_ALSO}",
                required=True,
                series="angle",
                bare=True,
            ),
        ),
        (
            _DIRECTION._replace(required=True, caption=False, said_as=""),
            _MOTION,
            Column("response_by_wave", "response", "period t frequency", True, "time", bare=True),
        ),
    ],
    Matters({"": rf"^(?!.*{_A_PHASE}).*(?:roll|pitch|heave|speed|draught|draft)"}, _a_motion),
    r"rao",
)
