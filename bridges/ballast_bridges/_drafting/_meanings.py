"""Which key of a tag map a row of an I/O list stands for, judged by its words and its unit."""

import re
import unicodedata
from collections.abc import Iterable

from ballast_bridges._drafting._io_list import unit_factor
from ballast_bridges._tagmap import Key, valve_names
from ballast_core.vessel import Vessel

# A row about a reading's alarm or its setting is not that reading.
_ABOUT = (
    r"\b(alarm|warning|set ?point|sp|limit|fault|fail\w*|temp\w*|max\w*|min\w*|rate|speed|swl)\b"
)
# Nor is one about a contact's lamp or its permit that contact.
_AROUND = (
    r"\b(reset|bypass\w*|overrid\w*|test|lamp|ready|permit\w*|enabl\w*|request\w*|inhibit\w*|"
    r"interlock\w*|fail\w* to|time ?out|ack\w*)\b"
)
_COMMAND = r"\b(cmd|command|order|coil|solenoid)\b"
_LEVEL = r"\b(level|sounding|ullage)\b"
_GENERAL: dict[Key, str] = {
    ("crane", "slew_deg"): r"\bslew",
    ("crane", "radius_m"): r"\b(radius|outreach)\b",
    ("crane", "hook_t"): r"\b(hook|hoist|crane) (load|weight)\b|^load$",
    ("attitude", "heel_deg"): r"\b(heel|list|roll)\b",
    ("attitude", "trim_deg"): r"\b(trim|pitch)\b",
    ("hull", "draught_m"): r"\b(mean|mid\w*) (draught|draft)\b|\b(draught|draft) (mean|mid)",
}
_PUMP = {
    "tripped": r"\b(trip\w*|fault|overload)\b",
    "remote": r"\bremote\b",
    "flow_m3_h": r"\bflow\b",
    "running": r"\b(running|run)\b(?! (hours|time|rev))",
}
_VALVE = {
    "remote": r"\bremote\b",
    "is_open": r"\b(open|opened|zso)\b",
    "is_shut": r"\b(closed|shut|zsc)\b",
    "position": r"\bposition\b",
}
_COILS = {
    "pumps": {"start": r"\bstart\b", "stop": r"\bstop\b"},
    "valves": {"open": r"\bopen\b", "close": r"\b(close|shut)\b"},
}


def _plain(text: str) -> str:
    """Lower-case words and numbers, a space apart: `TK_6P` is `tk 6 p`."""
    return " ".join(re.findall(r"\d+|[^\W\d_]+", unicodedata.normalize("NFKC", text).casefold()))


class Meanings:
    def __init__(self, vessel: Vessel) -> None:
        self._tanks = [tank.name for tank in vessel.tanks]
        self._pumps = [pump.name for pump in vessel.pumps]
        self._valves, self._has_pipework = valve_names(vessel), vessel.pipework is not None

    def key(self, text: str) -> Key:
        """A key as a user spells it, such as tanks.1P.sounding_m. A name may hold full stops."""
        table, _, rest = text.partition(".")
        name, _, last = rest.rpartition(".")
        return tuple(filter(None, (table.casefold(), name.strip('"'), last.casefold())))

    def guess(self, title: str, unit: str, *, is_output: bool, is_flag: bool) -> Key | None:
        """None unless the words fit one key, and the unit fits that."""
        words = _plain(title)
        is_output = is_output or bool(re.search(_COMMAND, words))
        keys = [
            key
            for key in self._candidates(words, unit, is_output=is_output, is_flag=is_flag)
            if unit_factor(key, unit) is not None
        ]
        return keys[0] if len(keys) == 1 else None

    def _candidates(self, words: str, unit: str, *, is_output: bool, is_flag: bool) -> list[Key]:
        if is_flag and re.search(_AROUND, words):
            return []
        valve, pump = _named(words, self._valves), _named(words, self._pumps)
        says_valve = re.search(r"\b(valve|vlv|zs[oc])\b", words)
        if valve and (says_valve or (self._has_pipework and is_flag and not pump)):
            found = _matching(("valves", valve), _COILS["valves"] if is_output else _VALVE, words)
            if found:
                return found
        if says_valve:
            return []
        if pump:
            return _matching(("pumps", pump), _COILS["pumps"] if is_output else _PUMP, words)
        if is_output:
            return []
        if tank := _named(words, self._tanks):
            if is_flag:
                return _matching(
                    ("tanks", tank), {"high_level": r"\b(high level|level high|lsh)\b"}, words
                )
            level = "ullage_m" if "ullage" in words else "sounding_m"
            quantities = (level, "volume_m3", "mass_t", "pressure_kpa")
            return [
                ("tanks", tank, q)
                for q in quantities
                if not re.search(_ABOUT, words)
                and (unit or (q == level and re.search(_LEVEL, words)))
            ]
        if re.search(r"\b(life|alive|heartbeat|heart beat)", words):
            return [("plc", "life_counter")]
        if is_flag:
            switches = {
                "emergency_stop": r"\b(emergency stop|e stop|estop)\b",
                "remote": r"\bremote\b",
            }
            drives = [drive for drive in ("crane", "ballast") if drive in words.split()]
            return [key for drive in drives for key in _matching((drive,), switches, words)]
        if re.search(_ABOUT, words):
            return []
        return [key for key, pattern in _GENERAL.items() if re.search(pattern, words)]


def _matching(table: Key, patterns: dict[str, str], words: str) -> list[Key]:
    return [(*table, name) for name, pattern in patterns.items() if re.search(pattern, words)]


def _named(words: str, names: Iterable[str]) -> str | None:
    """The one name that the words hold. A longer name wins over one that is part of it."""
    found = {name: f" {_plain(name)} " for name in names if f" {_plain(name)} " in f" {words} "}
    whole = [
        n for n, own in found.items() if not any(own in o and own != o for o in found.values())
    ]
    return whole[0] if len(whole) == 1 else None
