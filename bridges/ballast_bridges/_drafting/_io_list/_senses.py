"""Which way round a contact is: whether a 1 means what our key means, or the opposite."""

import re

from ballast_bridges._drafting._io_list._signal import Signal, folded, named
from ballast_bridges._tagmap import Key, label

SENSES = {
    "straight": "no|normallyopen|(active)?high|positive|1|true|on|direct|normal|make",
    "inverted": "nc|normallyclosed|(active)?low|negative|0|false|off|inver(ted|se)|break|failsafe",
}
_WELL = r"healthy|ok|okay|normal|good|clear"
# By the end of a key: the words for its being true, and those for its being false.
_STATES = {
    "emergency_stop": (
        r"pressed|pushed|active|activated|actuated|operated|tripped|engaged",
        rf"{_WELL}|released|inactive|deactivated|un(?:pressed|actuated|operated)|off|intact|closed",
    ),
    "tripped": (r"trip\w*|fault\w*|overload|alarm", rf"{_WELL}|free|inactive|off"),
    "high_level": (r"alarm|high|wet", rf"{_WELL}|dry"),
    "power_ok": (rf"{_WELL}|available|present|on", r"fail\w*|loss|lost|fault|off|blackout"),
    "running": (r"run|running|on", r"stopped|stop|off|idle|standstill"),
    "remote": (r"remote", r"local"),
    "is_open": (r"open|opened", r"closed|shut"),
    "is_shut": (r"closed|shut", r"open|opened"),
}
_ANY = r"active|on|yes|true", r"inactive|off|no|false"
# "Pump no. 1" and "NO contact" deny nothing.
_NOT = r"\bnot\b|\bnon\b|\bwithout\b|n't\b|"
_NOT += r"\bno (?=fault|trip|alarm|overload|emergency|e.?stop|high|power)"
_BARRED = re.compile(r"^(?:[!/~¬]|n_|not_)\w|_(?:n|not|inv|neg)$")
_INVERTED = re.compile(r"\b(?:inverted|inverse|negated|active.?low|low.?active)\b")
_BREAKS = re.compile(r"\bn\.?/?c\b|normally closed|fail.?safe|break contact|opens (?:when|on|if)")
_LEGEND = re.compile(
    r"\b([01]|true|false) ?(?:=|:|->|when|means|if) ?([^,;/()|]+?)(?= [01] ?[=:]|[,;/()|]|$)"
)
_LEGEND_LAST = re.compile(r"([a-z][^,;=()]*?) ?(?:= ?|\((?=[01]\))|when )([01])(?![\d.])")
# Such a circuit is closed while all is well, but lists name its input either way round.
_A_LOOP = re.compile(r"\b(?:loop|chain|circuit|relay)\s*(?:$|\()")


def is_inverted(signal: Signal, key: Key) -> bool:
    """Raises ValueError if the row speaks of its sense, but not clearly."""
    prose = re.sub(r"[_\s]+", " ", signal.prose)
    legends = _LEGEND.findall(prose)
    legends = legends or [(bit, text) for text, bit in _LEGEND_LAST.findall(prose)]
    legends += [
        (bit, folded(signal.text(f"when_{bit}"))) for bit in "01" if f"when_{bit}" in signal.texts
    ]
    told = {
        state != (bit in ("1", "true"))
        for bit, text in legends
        if (state := _state(text, key, _ANY)) is not None
    }
    asked = signal.says_yes("invert") or bool(_INVERTED.search(prose))
    if legends:
        if len(told) != 1 or (asked and told == {False}):
            raise _unclear(key)
        return told.pop()
    sense = named(SENSES, signal.text("sense"))
    if sense is None and "sense" in signal.texts:
        raise ValueError(f"{signal.headers['sense']!r} is NO or NC, not {signal.text('sense')!r}")
    breaks = bool(_BREAKS.search(f"{prose} {folded(signal.text('signal'))}"))
    title = _BREAKS.sub("", re.sub(r"[_\s]+", " ", folded(signal.title)))
    if key[-1] == "emergency_stop" and _A_LOOP.search(title) and not (sense or breaks or asked):
        raise _unclear(key)
    if key[-1] == "remote" and "local" in title and "remote" in title:
        raise _unclear(key)
    denied = _state(title, key, ("$^", "$^")) is False or bool(
        _BARRED.search(folded(signal.text("tag")))
    )
    is_alarm = key[-1] in ("emergency_stop", "tripped", "high_level")
    # An alarm's NC contact and its "healthy" say one thing. Any other two may cancel each other,
    # and a valve may itself be what is normally closed.
    opens = breaks or sense == "inverted"
    if (asked and denied) or (opens and denied and not is_alarm) or (breaks and key[0] == "valves"):
        raise _unclear(key)
    return asked or denied or opens


def _state(text: str, key: Key, others: tuple[str, str]) -> bool | None:
    """Whether those words say that the key is true. Its own name alone says so."""
    true, false = _STATES.get(key[-1].removesuffix("_reverse"), ("$^", "$^"))
    denied = len(re.findall(_NOT, text)) % 2 == 1
    # "Trip circuit healthy" is the opposite of a trip, but "run/stop" and "open/closed" are not.
    for pattern, state in sorted(
        ((true, True), (false, False)), key=lambda each: _WELL not in each[0]
    ):
        if re.search(rf"\b(?:{pattern})\b", text):
            return state != denied
    if key[-1] == "emergency_stop" and re.search(r"stop|emergency", text):
        return not denied
    for pattern, state in zip(others, (True, False), strict=True):
        if re.search(rf"\b(?:{pattern})\b", text):
            return state != denied
    return False if denied else None


def _unclear(key: Key) -> ValueError:
    return ValueError(f"whether a 1 means {label(key)} is unclear; say so, as in '1 = ...'")
