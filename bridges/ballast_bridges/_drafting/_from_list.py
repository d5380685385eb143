"""A tag map from a PLC's I/O list."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from ballast_bridges._drafting._draft import Draft
from ballast_bridges._drafting._io_list import (
    IoList,
    ListForm,
    Places,
    Scalings,
    Signal,
    is_inverted,
    read_io_list,
    unit_of,
)
from ballast_bridges._drafting._meanings import Meanings
from ballast_bridges._tagmap import Key, Tag, is_flag, is_written, label, layout_from
from ballast_core import InputError
from ballast_core._model import unknown, validate
from ballast_core._tables import Faults
from ballast_core.vessel import Vessel

_WAYS_TO_LIST = "Give the list a `key` column, with keys such as crane.slew_deg"
_UNKNOWN = "its words fit no key"
_GAUGES = ("sounding_m", "ullage_m", "pressure_kpa", "volume_m3", "mass_t")
_NEEDED = [("crane", name) for name in ("slew_deg", "radius_m", "hook_t")]
_FIRST_PORT = 5020
_MOST_CAUSES = 6


class _Row(NamedTuple):
    signal: Signal
    tag: dict[str, object]
    device: tuple[str, int | None]
    """The name of its PLC and its Modbus unit id, as far as the list gives them."""


class _Unused(NamedTuple):
    signal: Signal
    why: str
    key: Key | None = None
    """That its words fit, if it is left out for a fault."""


class ImportedMap(NamedTuple):
    text: str
    remarks: list[str]


def map_from_io_list(
    path: Path,
    vessel: Vessel,
    *,
    first_address: int = 0,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    ignore: Sequence[str] = (),
    units: Mapping[str, str] | None = None,
) -> ImportedMap:
    """A map that at least listens. Raises InputError, naming the rows or what no row gives."""
    form = ListForm(first_address, encoding, columns or {}, ignore, units or {})
    listed = read_io_list(path, form)
    tagger = _Tagger(listed.signals, vessel, form)
    chosen, unused = _choose(path, listed.signals, tagger)
    _check_enough(path, chosen, unused, listed)
    for name in form.units.keys() - set(map(label, chosen)):
        raise InputError(f"--unit: {unknown('key', name, [*map(label, chosen)])}")
    draft = Draft(
        f"Tag map for {vessel.name}, from {path.name}. A list seldom tells signs and zeros, or",
        "which contacts open when active: try every tag with --check and --read-only.",
    )
    guessed, held_back = _write_tags(draft, chosen)
    left = [*(f"{s.where}: {s.title} ({why})" for s, why, _ in unused), *listed.left]
    if left or listed.notes:
        draft.footnotes += ["Not used:", *left, *listed.notes]
    text = draft.text()
    data = tomllib.loads(text)
    has_nodes = any("node" in row.tag for row in chosen.values())
    layout_from(data, vessel, "opcua" if has_nodes else "modbus", path, driving=False)
    ungauged = [tank.name for tank in vessel.tanks if tank.name not in data["tanks"]]
    inverted = [label(key) for key, row in chosen.items() if row.tag.get("invert")]
    remarks = [
        f"{len(chosen) - held_back} tags from {len(listed.signals)} rows",
        guessed and f"{guessed} were guessed from their words, and say so: read them",
        held_back and f"{held_back} outputs were guessed, and are written as comments",
        inverted and f"a 0 is taken to mean {', '.join(inverted)}",
        left and f"{len(left)} rows were not used, and are listed at the map's end",
        *(f"{s.where} is not used for {label(key)}: {why}" for s, why, key in unused if key),
        ungauged and f"no level was found for {', '.join(ungauged)}",
        *tagger.places.remarks,
        *tagger.scalings.remarks,
        *listed.notes,
    ]
    return ImportedMap(text, [each for each in remarks if isinstance(each, str)])


def _check_enough(
    path: Path, chosen: dict[Key, _Row], unused: list[_Unused], listed: IoList
) -> None:
    lacking = [label(key) for key in _NEEDED if key not in chosen]
    lacking += ["any tank's level"] * (not any(key[0] == "tanks" for key in chosen))
    if not lacking:
        return
    rows: dict[str, list[str]] = {}
    for signal, why, _ in (each for each in unused if each.why != _UNKNOWN):
        rows.setdefault(why, []).append(signal.where)
    causes = [
        f"{wheres[0]}{' and others' * (len(wheres) > 1)}: {why}" for why, wheres in rows.items()
    ]
    causes = causes[:_MOST_CAUSES] or [*listed.left[:_MOST_CAUSES], *listed.notes, _WAYS_TO_LIST]
    raise InputError(f"{path}: no row was found for {', '.join(lacking)}. {'. '.join(causes)}")


def _write_tags(draft: Draft, chosen: dict[Key, _Row]) -> tuple[int, int]:
    """Returns how many inputs were guessed, and how many outputs."""
    names = _write_devices(draft, list(dict.fromkeys(row.device for row in chosen.values())))
    guessed = held_back = 0
    for key, (signal, tag, device) in sorted(chosen.items(), key=lambda item: item[0][0]):
        stated = bool(signal.text("key"))
        # Nothing is ever written on a guess.
        active = stated or not is_written(key)
        if names and key[0] == "plc":
            key = "devices", names[device], key[-1]
        elif names and key[0] != "devices":
            tag = {"device": names[device], **tag}
        draft.add(
            key,
            tag,
            f"{signal.where}{'' if stated else ', guessed'}: {signal.title}",
            active=active,
        )
        guessed, held_back = guessed + (active and not stated), held_back + (not active)
    return guessed, held_back


def _write_devices(
    draft: Draft, devices: list[tuple[str, int | None]]
) -> dict[tuple[str, int | None], str]:
    """The name of each in the map; none if all is in the device at --plc."""
    if len(devices) == 1:
        if (unit_id := devices[0][1]) is not None:
            draft.add(("modbus", "unit"), unit_id)
        return {}
    plcs, names = list(dict.fromkeys(plc for plc, _ in devices)), {}
    for plc, unit_id in devices:
        has_units = sum(other == plc for other, _ in devices) > 1
        parts = [plc, f"unit{unit_id}" * (has_units and unit_id is not None)]
        names[plc, unit_id] = name = "-".join(filter(None, parts)) or "plc"
        if len(plcs) > 1:
            address = f"tcp://127.0.0.1:{_FIRST_PORT + plcs.index(plc)}"
            draft.add(("devices", name, "address"), address, "change this to the PLC's own")
        if unit_id is not None or len(plcs) == 1:
            draft.add(("devices", name, "unit"), 1 if unit_id is None else unit_id)
    return names


def _choose(
    path: Path, signals: list[Signal], tagger: "_Tagger"
) -> tuple[dict[Key, _Row], list[_Unused]]:
    """A stated key must be right. A guess that is doubtful in any way is left out."""
    claims: dict[Key, list[_Row]] = {}
    unused, faults = [], Faults()
    for signal in signals:
        key = None
        try:
            key = tagger.key(signal)
            row = tagger.row(signal, key)
            claims.setdefault(key, []).append(row)
        except (ValueError, InputError) as error:
            if signal.text("key"):
                faults.add(InputError(f"{path}: {signal.where}: {error}"))
            unused.append(_Unused(signal, str(error), key))
    chosen = {}
    for key, rows in claims.items():
        stated = [row for row in rows if row.signal.text("key")]
        if len(stated) > 1:
            first, second = (row.signal.where for row in stated[:2])
            faults.add(InputError(f"{path}: {second}: {label(key)} is in {first} already"))
        if stated or len(rows) == 1:
            chosen[key] = (stated or rows)[0]
        rivals = (row.signal for row in rows if row is not chosen.get(key))
        unused += [_Unused(signal, f"several rows fit {label(key)}") for signal in rivals]
    faults.check()
    # A tank takes one gauge, and a level is nearer to what was measured than the PLC's tonnes.
    for tank in dict.fromkeys(key[1] for key in chosen if key[0] == "tanks"):
        gauges = [k for q in _GAUGES if (k := ("tanks", tank, q)) in chosen]
        gauges.sort(key=lambda key: not chosen[key].signal.text("key"))
        unused += [_Unused(chosen.pop(k).signal, "its tank has another gauge") for k in gauges[1:]]
        if not gauges and (alarm := chosen.pop(("tanks", tank, "high_level"), None)):
            unused.append(_Unused(alarm.signal, "its tank has no gauge"))
    return chosen, unused


class _Tagger:
    """Its methods raise ValueError or InputError."""

    def __init__(self, signals: list[Signal], vessel: Vessel, form: ListForm) -> None:
        self.places = Places(signals, form.first_address)
        self.scalings = Scalings(signals, self.places, form.units)
        self._meanings = Meanings(vessel)

    def key(self, signal: Signal) -> Key:
        if key := self._meanings.key(signal.text("key")):
            if len(key) < 2 or not all(re.fullmatch(r"[a-z\d_]+", p) for p in (key[0], key[-1])):
                raise ValueError(f"{signal.text('key')!r} is not a key, such as crane.slew_deg")
            return key
        contact = self.places.is_flag(signal)
        unit = "" if contact else unit_of(signal).name
        for flag in (bool(unit == ""), False) if contact is None else (contact,):
            if guess := self._meanings.guess(
                signal.title, unit, is_output=signal.is_output, is_flag=flag
            ):
                return guess
        if unit and (
            guess := self._meanings.guess(
                signal.title, "", is_output=signal.is_output, is_flag=False
            )
        ):
            raise ValueError(f"{unit_of(signal).text!r} is no unit of {label(guess)}")
        raise ValueError(_UNKNOWN)

    def row(self, signal: Signal, key: Key) -> _Row:
        flag = is_flag(key)
        tag = self.places.place(
            signal, flag=bool(self.places.is_flag(signal) if flag is None else flag)
        )
        if tag["type"] == "bool" or "bit" in tag:
            if flag is False:
                raise ValueError(f"{label(key)} must be a number, not a contact")
            if key[-1] != "life_counter" and is_inverted(signal, key):
                tag["invert"] = True
        elif key[-1] != "life_counter":
            tag |= self.scalings.of(signal, key, tag["type"])
        validate(Tag, tag, label(key))
        unit_id = None if "node" in tag else self.places.unit_id(signal)
        return _Row(signal, tag, (signal.text("device"), unit_id))
