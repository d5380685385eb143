"""The columns of a load chart and of a table of pipes."""

import re

from ballast_core._files._columns._spellings import joined
from ballast_core._files._sources import TableKind
from ballast_core._tables import Column, Matters, Table, Unread, numeral, text_of, words

LOAD_CHART = TableKind(
    [
        (
            Column(
                "radius",
                "length",
                "r outreach reach workingradius loadradius hookradius ausladung 幅度 вылет",
                required=True,
                turns=True,
            ),
            Column(
                "swl",
                "mass",
                "safeworkingload wll ratedload ratedcapacity capacity liftingcapacity load maxload "
                "traglast 起重量 грузоподъемность",
                required=True,
                also="hookload mainhook mainhoist swlmain swlmainhook",
            ),
            Column(
                "tip_height",
                "length",
                "tip boomtip boomtipheight jibtipheight sheaveheight headheight boomheadheight",
                also="height z tipz",
            ),
            Column(
                "tip_above_deck",
                "length",
                joined("tip tipheight boomtip boomtipheight height", "abovedeck abovemaindeck"),
            ),
        )
    ],
    Matters({"": r"swl|load|capac|hoist|derat|factor|\bdaf\b|deduct|\b(?:t|kg|kn|tonnes)$"}),
    r"chart|swl|crane",
)
_OF_A_STATUS = re.compile(r"cv|nrv|check(?: valve)?|non.?return.*|one.?way|closed|shut|blanked")
_OF_A_ROUTE = re.compile(
    r"check|return|one way|direction|gravity|closed|\b[kc]vs?\b|equival|orifice"
)
# What a pipe's name, its wall and a network program's results go by.
_NOT_OF_A_FLOW = re.compile(
    r"\b(?:id|no|nr|number|name|tag|index|pipe|line|type|size|age|deck|frame|note|remark|comment)s?\b|"
    r"descr|material|rough|thick|wall|schedule|class|rating|press|flow|veloc|head ?loss|system"
)


def _of_a_pipe(column: Unread, table: Table) -> str | None:
    """Words matter here as much as numbers do."""
    header, cells = " ".join(words(column.header)), [*map(text_of, column.cells.values())]
    for text in (text for text in cells if _OF_A_STATUS.fullmatch(text.casefold())):
        return f"{text!r} in it may be the status of a pipe"
    if _OF_A_ROUTE.search(header):
        return "it may change a route or a flow"
    if not any(map(words, cells)):
        return None
    keys = ("length", "loss") if all(map(numeral, cells)) else ("valve",)
    lacking = [key for key in keys if key not in table.numbers and key not in table.texts]
    if lacking and (header.startswith(tuple(lacking)) or not _NOT_OF_A_FLOW.search(header)):
        return f"it may be the {' or '.join(lacking)}, which the table lacks"
    return None


PIPES = TableKind(
    [
        (
            Column(
                "start",
                "text",
                "from fromnode startnode node1",
                True,
                also="startnodename upstream",
            ),
            Column("end", "text", "to tonode endnode node2", True, also="endnodename downstream"),
            Column(
                "diameter",
                "bore",
                "bore dia innerdiameter insidediameter",
                required=True,
                also="diam d dn nps size nominalsize nominaldiameter internaldiameter pipediameter",
            ),
            Column("length", "length", "len pipelength", also="l"),
            Column(
                "loss",
                "share",
                "k minorloss losscoefficient fittings",
                also="losscoeff kfactor zeta ζ",
            ),
            Column("friction", "share", "f frictionfactor"),
            Column("valve", "text", "valvetag valvename valveno"),
            Column("stroke", "time", "stroketime"),
            Column("non_return", "text", "nrv nonreturnvalve check checkvalve", also="oneway"),
            Column("status", "text", also="state initialstatus pipestatus linkstatus"),
            Column("pump", "text", "pumptag pumpname"),
            Column("gravity", "text"),
            Column("outlet", "length", "outletheight overboard"),
        )
    ],
    Matters(cells=_of_a_pipe),
    r"pip",
)
