"""From the signals as they were logged to those of the telemetry."""

from functools import lru_cache

import numpy as np

from ballast_console._replay._logs._series import Series
from ballast_console._replay._logs._signals import GAUGES, GRAVITY_M_S2
from ballast_core._hull import Corrections, Tanks
from ballast_core._model import Floats, Tank
from ballast_core.vessel import Scenario, Ship

# Below this share of the largest load, which hook bears it is only noise.
_IDLE_LOAD_SHARE = 0.02


def derive(series: dict[str, Series], scenario: Scenario | None, notes: list[str]) -> None:
    """Leaves one hook, the trim in degrees, one draught, and each tank in tonnes."""
    _join_hooks(series, notes)
    ends = [series.pop(key, None) for key in ("draught_fore_m", "draught_aft_m")]
    if "draught_m" not in series and ends[0] and ends[1]:
        series["draught_m"] = ends[0].having((ends[0].values + ends[1].at(ends[0].times_s)) / 2)
        notes.append("the draught is the mean of those fore and aft")
    elif any(ends):
        notes.append("a draught fore or aft is not used: the one amidships is wanted")
    if scenario is None:
        return
    if trim := series.pop("trim_m", None):
        angles_deg = np.degrees(np.arctan(trim.values / scenario.vessel.length_m))
        series.setdefault("trim_deg", trim.having(angles_deg))
    ship = Ship(scenario)
    for tank in scenario.vessel.tanks:
        endings = [ending for ending in GAUGES if f"{tank.name}_{ending}" in series]
        gauges = [series.pop(f"{tank.name}_{ending}") for ending in endings]
        if gauges:
            contents_t = _contents_t(tank, ship.density_t_m3, endings[0], gauges[0], series)
            series[f"{tank.name}_t"] = gauges[0].having(contents_t)
        notes += [f"{tank.name}_{e} is not used: {tank.name}_{endings[0]} is" for e in endings[1:]]


def _join_hooks(series: dict[str, Series], notes: list[str]) -> None:
    """Both loads as one, at the radius that gives the same moment."""
    aux, aux_radius = series.pop("aux_hook_t", None), series.pop("aux_radius_m", None)
    if aux is None:
        if aux_radius:
            notes.append("the second hook's radius is not used: its load is not logged")
        return
    main, radius = series["hook_t"], series["radius_m"]
    times_s = np.union1d(main.times_s, aux.times_s)
    series["hook_t"] = Series(times_s, main.at(times_s) + aux.at(times_s), main.period_s)
    if aux_radius is None:
        notes.append("the second hook's load is added to the main hook's, at the same radius")
        return
    times_s = np.union1d(radius.times_s, times_s)
    main_t, aux_t = (np.maximum(each.at(times_s), 0.0) for each in (main, aux))
    least_t = _IDLE_LOAD_SHARE * np.nanmax(main_t + aux_t) + 1e-9
    share = aux_t / np.maximum(main_t + aux_t, least_t)
    further_m = np.where(share > 0, share * (aux_radius.at(times_s) - radius.at(times_s)), 0.0)
    series["radius_m"] = Series(times_s, radius.at(times_s) + further_m, radius.period_s)
    notes.append("the two hooks' loads are added, at the radius that gives the same moment")


def _contents_t(
    tank: Tank, density_t_m3: float, ending: str, gauge: Series, series: dict[str, Series]
) -> Floats:
    one, values = Tanks([tank], density_t_m3), gauge.values
    height_m, capacity_t = tank.z_max_m - tank.z_min_m, float(one.capacity_t[0])
    if per_unit_t := {"t": 1.0, "m3": density_t_m3, "percent": capacity_t / 100}.get(ending):
        return np.clip(values * per_unit_t, 0.0, capacity_t)
    soundings_m = {
        "sounding_m": values,
        "ullage_m": (tank.ullage_at_zero_m or height_m) - values,
        "level_percent": values * height_m / 100,
        "pressure_kpa": values / (density_t_m3 * GRAVITY_M_S2),
    }[ending]
    known = ~np.isnan(soundings_m)
    soundings_m = soundings_m[known]
    if tank.corrections:
        corrected = lru_cache(maxsize=65536)(Corrections(tank).even_keel_m)
        tilts = [
            np.nan_to_num(series[key].at(gauge.times_s[known]))
            if key in series
            else 0 * soundings_m
            for key in ("heel_deg", "trim_deg")
        ]
        rounded = (
            each.round(n).tolist() for each, n in zip((soundings_m, *tilts), (3, 2, 2), strict=True)
        )
        soundings_m = np.array(list(map(corrected, *rounded)))
    contents_t = np.full(len(values), np.nan)
    contents_t[known] = one.contents_t(one.bottom_m + soundings_m[:, None])[:, 0]
    return contents_t
