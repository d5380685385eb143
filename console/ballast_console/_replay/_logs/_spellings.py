"""The usual headers of a log's columns and tags, without their spaces and units."""

from ballast_core._tables import Column, words

# The columns that give a table its shape. Only the time has a unit.
FRAME = (
    Column(
        "time",
        "time",
        "t timestamp datetime dateandtime datetimestamp clock elapsed elapsedtime seconds secs "
        "logtime epoch unixtime zeit 时间 timestring timeofday sourcetimestamp sourcetime "
        "sampletime eventtime datumzeit datumuhrzeit uhrzeit zeitstempel tid tijd ts time0",
        also="servertimestamp",
    ),
    Column("date", "time", "day datum dato 日期"),
    Column("milliseconds", "text", "millitm millis msec"),
    Column(
        "tag",
        "text",
        "tagname varname variable variablename signal signalname point pointname channel "
        "channelname parameter item itemid tagpath path nodeid field metric",
        also="name tagid id sensor description",
    ),
    Column("value", "text", "varvalue val reading wert numericvalue floatvalue realvalue 值"),
    Column("unit", "text", "units uom engunit engunits engineeringunits einheit 单位"),
    Column(
        "quality",
        "text",
        "q qual opcquality dataquality qualitycode statuscode validity valid good isgood "
        "qualität 质量",
        also="status state",
    ),
)

_SLEW = "slew slewing swing rotation azimuth"
_MAIN = "mainhook mainhoist mainblock main mh hook hoist"
_AUX = (
    "aux auxhook auxhoist auxiliary auxiliaryhook auxiliaryhoist whip whiphook whiphoist whipline "
    "ah secondhook hook2 hoist2"
)


def _joined(firsts: str, *endings: str) -> str:
    return " ".join(first + ending for first in firsts.split() for ending in endings)


# `also` yields to a usual header in the same log.
GENERAL = (
    Column(
        "slew_deg", "angle", _joined(_SLEW, "", "angle", "position", "pos") + " 回转角 回转角度"
    ),
    Column(
        "radius_m",
        "length",
        "radius r outreach workingradius loadradius reach ausladung 幅度 "
        + _joined(f"{_MAIN} hook1 hoist1", "radius", "outreach"),
    ),
    Column(
        "hook_t",
        "mass",
        "hook mainhook hook1 loadonhook loadmain 吊重 起重量 "
        + _joined(f"{_MAIN} hook1 hoist1", "load", "weight"),
        also="load weight grossload last",
    ),
    Column("aux_radius_m", "length", "radiusaux " + _joined(_AUX, "radius", "outreach")),
    Column("aux_hook_t", "mass", "loadaux hookload2 副钩 " + _joined(_AUX, "", "load", "weight")),
    Column(
        "heel_deg",
        "angle",
        _joined("heel list heeling", "", "angle", "1") + " krängung 横倾 横倾角",
        also="roll rollangle",
    ),
    Column("second_heel_deg", "angle", "secondheel heel2 list2 heelangle2"),
    Column("trim_deg", "angle", "trim trimangle trimm 纵倾 纵倾角", also="pitch pitchangle"),
    Column("trim_m", "length", "trim trimm 纵倾"),
    *(
        Column(key, "length", " ".join(f"{d}{end} {end}{d}" for d in nouns for end in ends))
        for nouns in [("draught", "draft", "tiefgang", "吃水")]
        for key, ends in (
            ("draught_m", ("", "mean", "mid", "midship", "midships", "amidships")),
            ("draught_fore_m", ("fore", "fwd", "forward", "bow")),
            ("draught_aft_m", ("aft", "stern")),
        )
    ),
    Column("emergency_stop", "text", "estop emergencystoppressed emergencystopactive"),
)

# Words that say nothing of which signal it is.
NOISE = frozenset(
    words(
        "pv value valuey val actual act measured meas reading sensor signal crane crane1 ship "
        "vessel mru vru lmi inclinometer avg current gauge indication feedback fb no nr of in"
    )
)
# A column about a reading's limit or its setting is not that reading.
ABOUT = frozenset(
    words(
        "alarm warning setpoint set sp limit lim max maximum min minimum rate speed velocity "
        "swl wll rated permitted permit permissible allowed allowable capacity moment demand "
        "command commanded cmd target temp temperature height length count counter hours "
        "percent utilisation utilization not tare motor engine generator gen cpu oil wind brake"
    )
)
# A header with one of these words looks as if it were that signal.
HINTS = {
    "heel_deg": ("heel", "list", "roll", "inclination"),
    "trim_deg": ("trim",),
    "aux_hook_t": ("hook", "hoist", "whip", "aux", "auxiliary", "load"),
}

TANK_NOISE = frozenset(words("tank tk wbt wb bw ballast water wing"))
TANK_WORDS = frozenset(
    words(
        "level lvl sounding ullage volume vol mass weight content contents fill filling "
        "pressure quantity qty"
    )
)
PUMP_NOISE = frozenset(words("pump ballast is"))
# The ending of the key, and whether the header says the opposite.
PUMP_WORDS = {
    **dict.fromkeys(("running", "run", "on", "runs"), ("running", False)),
    **dict.fromkeys(("stopped", "off"), ("running", True)),
    **dict.fromkeys(("tripped", "trip", "fault"), ("tripped", False)),
    **dict.fromkeys(("flow", "flowrate"), ("flow_m3_h", False)),
    **dict.fromkeys(("source", "from"), ("source", False)),
    **dict.fromkeys(("destination", "to"), ("destination", False)),
}
VALVE_NOISE = frozenset(words("valve vlv is"))
VALVE_WORDS = {
    **dict.fromkeys(("open", "opened", "zso", "position", "opening"), ("open", False)),
    **dict.fromkeys(("closed", "shut", "zsc"), ("open", True)),
}
