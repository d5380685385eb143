"""What a booklet's own figures show of its origin, its signs and its liquids."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ballast_core._errors import InputError
from ballast_core._files._booklet import liquid_named
from ballast_core._files._plausibility import NAMED_SIDE
from ballast_core._files._sources import format_needs
from ballast_core._files._survey._recognise import KINDS, Options, Placed, form_of
from ballast_core._model import Floats
from ballast_core._tables import Table, read_tables

# With the origin at the transom, little more than a rudder lies aft of it.
_AFT_SHARE = 0.2
_OFF_CENTRE_M = 0.5
_SHIFT_M = 1000.0
# Of the length. From the transom, LCB is about a half.
_NEAR_MIDSHIP = 0.2
_NEWEST = 3


class _Readings(NamedTuple):
    """A table read by both conventions. Only figures that differ depend on them."""

    placed: Placed
    ours: Table
    opposite: Table

    def open_values(self, key: str) -> Floats:
        """NaN where a header or a letter settles the figure."""
        ours, opposite = (each.numbers.get(key) for each in (self.ours, self.opposite))
        if ours is None or opposite is None:
            return np.full(len(self.ours.rows), np.nan)
        return np.where(ours != opposite, ours, np.nan)

    @property
    def names(self) -> list[str]:
        own = self.placed.sheet or self.placed.path.stem
        texts = self.ours.texts
        return texts.get("name") or texts.get("tank") or [own] * len(self.ours.rows)


def _may_need_newest(readings: _Readings) -> bool:
    """What only the table's own reader finds, once the vessel file is filled in."""
    key, table = readings.placed.key, readings.ours
    if key in ("tanks", "capacities"):
        mass = table.headings.get("mass")
        return bool(table.series or (mass and (mass.yields or key == "tanks")))
    return key in ("raos", "pipes") or "assumed_kg" in table.numbers


class Evidence:
    def __init__(self, placed: Sequence[Placed], options: Options) -> None:
        self._options = options
        self.faults: list[str] = []
        self.needs_frames = False
        self._readings: list[_Readings] = []
        for each in (each for each in placed if each.key in KINDS):
            try:
                self._readings.append(_Readings(each, self._read(each, 1), self._read(each, -1)))
            except InputError as error:
                self.faults.append(str(error))

    def _read(self, placed: Placed, sign: int) -> Table:
        def frame_m(frame: float) -> float:
            self.needs_frames = True
            return frame

        kind = KINDS[placed.key]
        form = form_of(placed.key, self._options)._replace(
            sheet=placed.sheet,
            signs={"y": sign, "trim": sign},
            origin_m=lambda named: _SHIFT_M * (sign < 0 and named is None),
            frame_m=frame_m,
            keeps_totals=kind.keeps_totals,
        )
        return read_tables(placed.path, kind.layouts, form).tables[0]

    def _of(self, *keys: str) -> Iterator[_Readings]:
        return (each for each in self._readings if each.placed.key in keys)

    def format(self) -> int:
        """The oldest that serves. A table that could not be read may have any column."""
        needs = [least for each in self._readings for least in format_needs(each.ours).values()]
        needs += [_NEWEST for each in self._readings if _may_need_newest(each)]
        return _NEWEST if self.faults else max(needs, default=1)

    def states_trim(self, placed: Placed) -> bool:
        return any(each.placed == placed and "trim" in each.ours.numbers for each in self._readings)

    def origin(self) -> tuple[str, str] | None:
        """The value and the reason for it, as for the two signs. None if nothing shows it."""
        by_spread = self._origin_by_spread()
        is_clear = by_spread and by_spread[0] == "midship"
        return by_spread if is_clear else self._origin_by_buoyancy() or by_spread

    def _origin_by_spread(self) -> tuple[str, str] | None:
        x_m = np.concatenate(
            [
                each.open_values(key)
                for each in self._of("hydrostatics", "tanks", "capacities", "weights")
                for key in ("lcb", "lcg", "x_min", "x_max")
            ]
            or [np.zeros(0)]
        )
        x_m = x_m[~np.isnan(x_m)]
        if len(x_m) < 2 or x_m.max() <= 0:
            return None
        origin = "midship" if x_m.min() < -_AFT_SHARE * np.ptp(x_m) else "transom"
        return origin, f"the tables' x runs from {x_m.min():.4g} to {x_m.max():.4g}"

    def _origin_by_buoyancy(self) -> tuple[str, str] | None:
        """LCB lies near midship. A box has BML = L²/12T and MTC = Δ·BML/100L, which give its L."""
        for each in self._of("hydrostatics"):
            numbers, lcb_m = each.ours.numbers, each.open_values("lcb")
            with np.errstate(all="ignore"):
                if "kml" in numbers or "bml" in numbers:
                    lengths_m = np.sqrt(
                        12 * numbers["draught"] * numbers["bml" if "bml" in numbers else "kml"]
                    )
                elif {"mtc", "displacement"} <= numbers.keys():
                    lengths_m = 1200 * numbers["draught"] * numbers["mtc"] / numbers["displacement"]
                else:
                    continue
                shares = np.abs(lcb_m / lengths_m)
            if len(shares := shares[np.isfinite(shares)]) and np.median(shares) < _NEAR_MIDSHIP:
                return "midship", f"LCB is within {np.nanmax(np.abs(lcb_m)):.3g} m of it"
        return None

    def y_positive(self) -> tuple[str, str] | None:
        votes = set()
        for each in self._of("tanks", "capacities"):
            y_m = each.open_values("tcg")
            y_m = np.where(
                np.isnan(y_m), each.open_values("y_min") + each.open_values("y_max"), y_m
            )
            for name, off_m in zip(each.names, y_m.tolist(), strict=True):
                if (side := NAMED_SIDE.search(name)) and abs(off_m) > _OFF_CENTRE_M:
                    votes.add("port" if bool(side[1]) == (off_m > 0) else "starboard")
        return (votes.pop(), "by the tanks' names") if len(votes) == 1 else None

    def trim_positive(self) -> tuple[str, str] | None:
        pairs = np.concatenate(
            [
                np.column_stack([each.open_values("trim"), each.ours.numbers["lcb"]])
                for each in self._of("hydrostatics")
            ]
            or [np.zeros((0, 2))]
        )
        level = [
            each.ours.numbers["lcb"][each.ours.numbers["trim"] == 0]
            for each in self._of("hydrostatics")
            if "trim" in each.ours.numbers
        ]
        pairs = pairs[~np.isnan(pairs).any(axis=1)]
        pairs = np.vstack([pairs, *(np.column_stack([0 * lcb, lcb]) for lcb in level)])
        if len(set(pairs[:, 0].tolist())) < 2 or np.isnan(pairs).any():
            return None
        slope = np.polyfit(pairs[:, 0], pairs[:, 1], 1)[0]
        return "head" if slope > 0 else "stern", "by the way that LCB moves with the trim"

    def unstated_liquids(self) -> dict[str, list[str]]:
        """Tanks that are named like those of another liquid, and have no density in the tables."""
        named: dict[str, str] = {}
        settled = set()
        for each in self._of("tanks", "capacities"):
            texts = each.ours.texts.get("liquid", [""] * len(each.names))
            weighed = each.ours.numbers.get("density", each.ours.numbers.get("mass"))
            for k, name in enumerate(each.names):
                stated = liquid_named(texts[k])
                if stated in ("ballast", "fresh water") or (weighed is not None and weighed[k] > 0):
                    settled.add(name)
                if (liquid := stated or liquid_named(name)) and liquid != "ballast":
                    named[name] = liquid
        liquids: dict[str, list[str]] = {}
        for name in (name for name in named if name not in settled):
            liquids.setdefault(named[name], []).append(name)
        return liquids
