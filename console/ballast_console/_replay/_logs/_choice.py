"""Choose one tag for each signal, join its files, and refuse what leaves doubt."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ballast_console._replay._logs._meanings import Meanings
from ballast_console._replay._logs._readings import Readings
from ballast_console._replay._logs._tag import FileTags
from ballast_core import InputError
from ballast_core._tables import FOOT_M
from ballast_core.vessel import Pose

_MOST_NAMED = 20
# Two exports of one tag agree to their rounding: this share of its range.
_SAME_SHARE = 0.01


def refuse_doubts(files: Sequence[FileTags], meanings: Meanings) -> None:
    """Raises InputError with every fault of the headers at once."""
    tags = [(file, tag) for file in files for tag in file.tags]
    keys = {tag.meaning.signal.key for _, tag in tags}
    source = ", ".join(file.source for file in files if file.tags or file.unclear)
    faults = [f"{source}: there is no column or tag {name!r}" for name in meanings.unmet.values()]
    for file in files:
        for name, unclear in file.unclear.items():
            if keys.isdisjoint(unclear.keys):
                faults.append(f"{file.source}: {name!r}: {unclear.cause}; or --ignore it")
            else:
                file.unused.append(name)
    in_feet = any(
        t.meaning.signal.quantity == "length" and t.meaning.factor == FOOT_M for _, t in tags
    )
    for file, tag in tags:
        signal, unit = tag.meaning.signal, tag.meaning.unit
        if signal.quantity == "mass" and in_feet and unit in ("", "ton", "tons"):
            faults.append(
                f"{file.source}: {tag.name!r}: beside feet, these may be short, long or metric "
                f'tons; say which, as with --unit "{signal.key}=short tons"'
            )
    explained = {key for file in files for each in file.unclear.values() for key in each.keys}
    if lacking := [key for key in Pose._fields if key not in keys | explained]:
        names = [name for file in files for name in (*(t.name for t in file.tags), *file.unused)]
        faults.append(
            f"{source or files[0].source}: no column for {', '.join(lacking)} among "
            f"{quoted(names)}; name one with --column {lacking[0]}=HEADER"
        )
    if faults:
        raise InputError("\n  ".join([f"{len(faults)} faults:"] * (len(faults) > 1) + faults))


def quoted(names: Sequence[str], most: int = _MOST_NAMED) -> str:
    names = list(dict.fromkeys(names))
    more = f" and {len(names) - most:,} more" * (len(names) > most)
    return ", ".join(repr(name[:60]) for name in names[:most]) + more


def one_for_each(found: Sequence[Readings], notes: list[str]) -> dict[str, Readings]:
    """By key. Raises InputError for two that give one signal at one time, and differ."""
    rivals: dict[str, list[Readings]] = {}
    for each in sorted(found, key=lambda each: each.times_s[0]):
        rivals.setdefault(each.meaning.signal.key, []).append(each)
    chosen = {}
    for key, all_of_them in rivals.items():
        rank = min(each.meaning.rank for each in all_of_them)
        chosen[key] = _joined([each for each in all_of_them if each.meaning.rank == rank])
        others = [each for each in all_of_them if each.meaning.rank != rank]
        if others and key == "heel_deg" and "second_heel_deg" not in rivals:
            second = [each for each in others if each.name == others[0].name]
            chosen["second_heel_deg"] = _joined(second)
            others = [each for each in others if each.name != second[0].name]
        notes += [
            f"{each.source}: {each.name!r} is not used: {chosen[key].name!r} gives {key}"
            for each in others
        ]
    return chosen


def _joined(parts: list[Readings]) -> Readings:
    whole = parts[0]
    for part in parts[1:]:
        shared = part.times_s <= whole.times_s[-1]
        off = np.abs(
            np.interp(part.times_s[shared], whole.times_s, whole.values) - part.values[shared]
        )
        slack = _SAME_SHARE * (np.nanmax(whole.values) - np.nanmin(whole.values)) + 1e-6
        if shared.sum() > 1 and np.count_nonzero(off > slack) > 1:
            key = part.meaning.signal.key
            way = f"choose with --column {key}=HEADER"
            if part.name == whole.name and part.source != whole.source:
                way = "if one follows the other, give each its start under [[files]] in a map"
            raise InputError(
                f"{whole.name!r} in {whole.source} and {part.name!r} in {part.source} both give "
                f"{key} at the same times, and differ; {way}"
            )
        whole = replace(
            whole,
            times_s=np.concatenate([whole.times_s, part.times_s[~shared]]),
            values=np.concatenate([whole.values, part.values[~shared]]),
            rows=np.concatenate([whole.rows, part.rows[~shared]]),
        )
    return whole
