"""Times, number forms and encodings, as loggers save them."""

import datetime
import json

import numpy as np
import openpyxl
import pytest

from ballast_console._options.logs import LogOptions
from ballast_console._replay._logs import read_log
from ballast_core import InputError
from support import craneballast

TIMES_S = [0, 2, 5, 30, 31, 90]
POSES = [(350.5 + 3 * k, 20.25, 1000.5 + k) for k in range(6)]
START = datetime.datetime(2025, 12, 31, 23, 59, 40)


def read_crane_log(path, options):
    return read_log([path], None, options).crane()


def stamped(form):
    return lambda s: (START + datetime.timedelta(seconds=s)).strftime(form)


def read(path, header, stamp, delimiter=",", spell=str, encoding="utf-8"):
    rows = [[str(stamp(s)), *map(spell, pose)] for s, pose in zip(TIMES_S, POSES, strict=True)]
    path.write_text("\n".join([header, *map(delimiter.join, rows)]), encoding)
    return read_crane_log(path, LogOptions())


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("time_s", lambda s: s + 100),
        ("Time (ms)", lambda s: s * 1000),
        ("Elapsed [min]", lambda s: s / 60),
        ("timestamp", lambda s: 1767225580 + s),
        ("timestamp", lambda s: (1767225580 + s) * 1000),
        ("Time", lambda s: 46022.9997 + s / 86400),
        ("Time", stamped("%H:%M:%S")),
        ("Time", stamped("%I:%M:%S %p")),
        ("Time (UTC)", stamped("%Y-%m-%dT%H:%M:%S.000Z")),
        ("Date/Time", stamped("%d.%m.%Y %H:%M:%S")),
        ("Time", stamped("%H%M%S")),
        ("Date,Time", stamped("%Y%m%d,%H%M%S")),
        ("Timestamp", stamped("%Y%m%d%H%M%S")),
        ("Date", stamped("%d %b %Y %H:%M:%S")),
        ("", stamped("%Y-%m-%d %H:%M:%S+02:00")),
        ("Time", stamped("%Y:%j:%H:%M:%S")),
        ("Time", stamped("%y+%j:%H:%M:%S")),
        ("Local time,UTC", lambda s: stamped("00:00:00,%H:%M:%S")(s)),
        ("Date,Time", stamped("%m/%d/%Y,%H:%M:%S")),
    ],
)
def test_each_clock_gives_the_same_seconds(tmp_path, header, stamp):
    log = read(tmp_path / "log.csv", f"{header},Slew,Radius,Hook load", stamp)
    assert log.times_s == pytest.approx(TIMES_S, abs=2e-3) and log.poses == pytest.approx(
        np.array(POSES)
    )


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252"])
def test_a_european_export_with_a_title_and_units(tmp_path, encoding):
    header = "Kran 2 Größe\n\nTIME;SLEW ANGLE;OUTREACH;LOAD\nhh:mm:ss;°;m;t"
    log = read(
        tmp_path / "log.csv",
        header,
        stamped("%H:%M:%S"),
        ";",
        lambda v: f"{v:_}".replace(".", ",").replace("_", "."),
        encoding,
    )
    assert log.times_s == pytest.approx(TIMES_S) and log.poses == pytest.approx(np.array(POSES))


def test_a_workbook_in_other_units_newest_first(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Time", "Swing (deg)", "Radius (ft)", "Load (kN)"])
    for time_s, (slew, radius, hook) in zip(TIMES_S[::-1], POSES[::-1], strict=True):
        when = START + datetime.timedelta(seconds=time_s)
        book.active.append([when, 180 - slew, radius / 0.3048, hook * 9.80665])
    book.save(tmp_path / "log.xlsx")
    log = read_crane_log(tmp_path / "log.xlsx", LogOptions(slew_zero_deg=180, anticlockwise=True))
    assert log.times_s == pytest.approx(TIMES_S) and log.poses == pytest.approx(np.array(POSES))


@pytest.mark.parametrize(
    ("stamps", "message"),
    [
        (["10:00", "10:01"], "hours:minutes or minutes:seconds"),
        (["01/02/2025 10:00:00", "01/03/2025 10:00:00", "01/09/2025 10:00:00"], "either way round"),
        (["102100", "102200", "102300"], "seconds or a clock time"),
        (["10:00:00", "soon"], "row 3: 'soon' is neither"),
    ],
)
def test_a_time_that_is_not_certain_is_refused(tmp_path, stamps, message):
    (tmp_path / "log.csv").write_text(
        "time,slew,radius,hook\n" + "".join(f"{s},0,20,5\n" for s in stamps)
    )
    with pytest.raises(InputError, match=message):
        read_crane_log(tmp_path / "log.csv", LogOptions())


def test_a_noisy_log_with_a_gap_and_a_wrap_drives_the_simulator(tmp_path):
    rng = np.random.default_rng(0)
    times_s = np.cumsum(rng.uniform(0.3, 1.7, 300))
    times_s = times_s[(times_s < 150) | (times_s > 170)]
    slews = np.interp(times_s, [100, 250], [10, -45]) + rng.normal(0, 0.02, len(times_s))
    hooks = np.interp(times_s, [10, 90], [0, 50]) + rng.normal(0, 0.1, len(times_s))
    rows = [
        f"{t:.2f},{s % 360:.2f},20,{h:.1f}" for t, s, h in zip(times_s, slews, hooks, strict=True)
    ]
    rows[40] = rows[40].replace(",20,", ",ERR,")
    (tmp_path / "log.csv").write_text("\n".join(["time,slew,radius,hook_load", *rows]))
    done = craneballast("replay", "log.csv", "--scenario", "barge", "--json", cwd=tmp_path)
    summary = json.loads(done.stdout)
    assert summary["passed"] and not summary["alarms"] and "1 readings are empty" in done.stderr
    last = summary["steps"][-1]
    assert (last["slew_deg"], last["hook_t"]) == pytest.approx((-45, 50), abs=0.3)
