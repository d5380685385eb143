"""Any log gives its right signals, a note on what it assumes, or a refusal that names the cause."""

import gzip
import math
import random
from functools import reduce
from operator import xor

import numpy as np
import pytest

from ballast_console._options.logs import LogOptions
from ballast_console._replay._logs import LogRecording, read_log
from ballast_core import InputError
from ballast_core.vessel import Pose, load_scenario
from view.logs.reading import BARGE, CASES, CRANE, at, read, said, with_columns

TANK = next(tank for tank in BARGE.vessel.tanks if tank.name == "2P")
AREA_M2 = (TANK.x_max_m - TANK.x_min_m) * (TANK.y_max_m - TANK.y_min_m) * TANK.permeability
HEIGHT_M = TANK.z_max_m - TANK.z_min_m


def case(name, **options):
    lift = load_scenario(CASES / "lift.toml")
    return read_log([CASES / f"{name}.csv"], lift, LogOptions(**options))


@pytest.mark.parametrize(
    ("name", "options", "note"),
    [
        ("bad-quality", {}, "18 readings are marked bad"),
        ("clock-without-colons", {}, "read as hhmmss"),
        ("no-reading-number", {}, "-9999 is taken as no reading, in rows 10-21"),
        ("row-for-each-tag", {}, "'HookLoad' is taken as tonnes"),
        ("second-hook", {}, "second hook's load is added"),
        ("short-tons", {"unit": ["hook=short tons"]}, ""),
        ("time-header", {}, "not used: 'Record'"),
    ],
)
def test_each_export_gives_the_clean_lift(name, options, note):
    clean, log = np.loadtxt(CASES / "clean.csv", delimiter=",", skiprows=1), case(name, **options)
    assert log.span_s == clean[-1, 0] and note in said(log)
    for key, values in zip(Pose._fields, clean.T[1:], strict=True):
        found = np.array(at(log, key, *clean[:, 0]))
        # Bridging cuts a corner, so the readings that were lost are judged by the travel alone.
        assert np.abs(np.diff(found)).sum() == pytest.approx(np.ptp(values), abs=0.05)
        assert np.isclose(found, values, atol=0.05).mean() > (0.75 if "bad" in name else 0.85)


def test_tons_beside_feet_are_asked_about():
    with pytest.raises(InputError, match="short, long or metric"):
        case("short-tons")


@pytest.mark.parametrize(
    ("header", "cell", "key", "value"),
    [
        ("heel_deg", "1.5", "heel_deg", 1.5),
        ("List (deg; + to stbd)", "1.5", "heel_deg", -1.5),
        ("Heel [°] port+/stbd-", "1.5", "heel_deg", 1.5),
        ("Heel (-port/+stbd)", "1.5", "heel_deg", -1.5),
        ("Heel (deg stbd down)", "1.5", "heel_deg", -1.5),
        ("Heel (positive port up)", "1.5", "heel_deg", -1.5),
        ("Heel (deg + stbd)", "1.5 P", "heel_deg", 1.5),
        ("Heel", "1.5 S", "heel_deg", -1.5),
        ("MRU.Roll.PV", "1.5", "heel_deg", -1.5),
        ("PLC1/DB10/HeelAngle [rad]", "0.02", "heel_deg", math.degrees(0.02)),
        ("Pitch (deg)", "0.5", "trim_deg", -0.5),
        ("Trim (m by stern)", "1", "trim_deg", -math.degrees(math.atan(1 / BARGE.vessel.length_m))),
        ("Draft mid (cm)", "220", "draught_m", 2.2),
        ("Draught fwd (m),Draught aft (m)", "2,2.4", "draught_m", 2.2),
        ("2P_t", "50", "2P_t", 50),
        ("2S_t", "50", "2S_t", 50),
        ("Tank 2S t", "50", "2S_t", 50),
        ("2S (ST)", "50", "2S_t", 50 * 2000 * 0.45359237e-3),
        ("WBT No.2 Port volume (m³)", "40", "2P_t", 41),
        ("TK_2P_Level [mm]", "1000", "2P_t", AREA_M2 * 1.025),
        ("2P ullage (m)", "1", "2P_t", AREA_M2 * (HEIGHT_M - 1) * 1.025),
        ("2P (%)", "25", "2P_t", AREA_M2 * HEIGHT_M * 1.025 / 4),
        ("2P pressure (kPa)", "9.80665", "2P_t", AREA_M2),
        ("Pump P1 running", "TRUE", "P1_running", 1),
        ("Ballast pump 2 stopped", "1", "P2_running", 0),
        ("P1 flow (l/s)", "50", "P1_flow_m3_h", 180),
        ("Valve 2P closed", "0", "2P_open", 1),
        ("Valve 2P closed", "closed", "2P_open", 0),
        ("2P valve position (%)", "40", "2P_open", 0.4),
        ("Whip load (kN)", "98.0665", "hook_t", 15),
        ("Aux hook (t),Aux radius (m)", "15,24", "radius_m", (5 * 20 + 15 * 24) / 20),
        ("Heel,Roll", "1,2", "second_heel_deg", -2),
    ],
)
def test_usual_headers_give_our_units_and_signs(tmp_path, header, cell, key, value):
    assert at(read(tmp_path, with_columns(header, cell, cell)), key, 1) == pytest.approx([value])


@pytest.mark.parametrize(
    ("header", "cell", "cause"),
    [
        ("Heel port", "1", "not which way is positive"),
        ("Heel - Port", "1", "not which way is positive"),
        ("Heel (gon)", "1", "'gon' is not a unit"),
        ("Heel angel", "1", "looks like heel_deg"),
        ("Jib hook (t)", "1", "a hook's load"),
        ("2P", "50", "no unit of its contents"),
        ("2P_LT", "50", "no unit of its contents"),
        ("2P ullage (%)", "50", "no unit of its contents"),
        ("2P level (m)", "1500", "1500 in row 2 would make 2P_sounding_m"),
        ("P1 running", "2", "would make P1_running 2"),
        ("Crane2.Slew (deg)", "7", "both give slew_deg"),
        ("Quality", "fair", "'fair' may mean good or bad"),
        ("Heel (deg)", "1,5", "more cells than the header"),
    ],
)
def test_what_looks_as_if_it_matters_stops_the_reading(tmp_path, header, cell, cause):
    text = with_columns(header, cell, cell, cell)
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)
    if "," not in cell:
        assert header in said(read(tmp_path, text, ignore=[header]))


@pytest.mark.parametrize(("name", "tonnes"), [("WB_2S_t", 50), ("WB_LT", 50), ("WB_kg", 0.05)])
def test_only_a_plain_last_word_of_a_mapped_name_is_its_unit(tmp_path, name, tonnes):
    log = read(tmp_path, with_columns(name, 50, 50), column=[f"2S_t={name}"])
    assert at(log, "2S_t", 1) == [tonnes]


def test_a_row_of_units_may_repeat_the_header_s_but_not_differ(tmp_path):
    rows = "0,0,20,5\n1,0,20,5"
    assert at(read(tmp_path, f"{CRANE}\ns,°,m,tonnes\n{rows}"), "hook_t", 1) == [5]
    with pytest.raises(InputError, match="Hook load"):
        read(tmp_path, f"{CRANE}\ns,°,m,kN\n{rows}")


def test_a_panel_s_archive_with_validity_and_a_second_clock(tmp_path):
    values = {"DB_Crane.Slew": "1,5", "DB_Crane.Radius": "20", "DB_Crane.HookLoad": "5,25"}
    rows = [
        f'"{n}";"09.10.2025 9:59:5{s}";{v};1;45939416550,9'
        for s in (0, 4)
        for n, v in values.items()
    ]
    rows.insert(3, '"$RT_OFF$";"09.10.2025 9:59:52";0;2;45939416574,1')
    log = read(
        tmp_path, "\n".join(['"VarName";"TimeString";"VarValue";"Validity";"Time_ms"', *rows])
    )
    assert (log.span_s, at(log, "hook_t", 2), f"{log.started:%F}") == (4, [5.25], "2025-10-09")


def test_limits_and_strangers_are_listed(tmp_path):
    headers = ["SWL (t)", "Load (%)", "Max load (t)", "Heel alarm", "Wind (m/s)", "Status"]
    log = read(tmp_path, with_columns(",".join(headers), *["60,8,70,0,5,3"] * 2))
    assert set(log.series) == set(Pose._fields) and all(repr(h) in said(log) for h in headers)


def test_a_map_gives_names_units_signs_and_no_readings(tmp_path):
    rows = [f"{k},{900 + k},20,49033,{-1 if k == 2 else 30},2" for k in range(5)]
    log = read(
        tmp_path,
        "\n".join(["K,ZT1,Radius,WT1,XT1,LT7", *rows]),
        column=["time=K", "2P_sounding_m=LT7"],
        map_text="""no_reading = [-1]
        [tags]
        slew_deg = { name = "ZT1", scale = 0.1, sign = -1, offset = 180 }
        hook_t = { name = "WT1", unit = "kg" }
        heel_deg = { name = "XT1", scale = 0.01, sign = -1 }""",
    )
    found = [at(log, key, 2)[0] for key in ("slew_deg", "hook_t", "heel_deg", "2P_t")]
    assert found == pytest.approx([89.8, 49.033, -0.3, 2 * AREA_M2 * 1.025])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"column": ["heal_deg=X"]}, "did you mean 'heel_deg'"),
        ({"column": ["heel=X"]}, "there is no column or tag 'X'"),
        ({"unit": ["hook=kN"]}, "states its unit"),
        ({"unit": ["hook=m"]}, "not a unit that hook_t can have"),
        ({"column": ["heel"]}, "KEY=HEADER"),
        ({"map_text": "tag = 1"}, "did you mean 'tags'"),
    ],
)
def test_a_wrong_map_is_named(tmp_path, options, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, with_columns("Wind", 1, 1), **options)


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [
        ("Heel quality", "Good", "Bad_CommFailure"),
        ("Heel.Q", "192", "24"),
        ("Heel quality", "192", "216"),
        ("StatusCode", "0x00000000", "0x80050000"),
        ("Quality", "Good", "Good_LocalOverride"),
        ("Heel status", "Good", "Uncertain"),
        ("Validity", "1", "0"),
        ("Quality", "100", "0"),
    ],
)
def test_a_reading_that_is_marked_bad_is_bridged(tmp_path, header, good, bad):
    log = read(tmp_path, with_columns(f"Heel,{header}", f"1,{good}", f"9,{bad}", f"2,{good}"))
    assert at(log, "heel_deg", 1) == [1.5]


def test_historians_disagree_on_0_and_1_so_a_map_must_say(tmp_path):
    text = with_columns("Heel,Quality", "1,0", "9,1", "2,0")
    with pytest.raises(InputError, match="good_quality"):
        read(tmp_path, text)
    assert at(read(tmp_path, text, map_text="good_quality = [0]"), "heel_deg", 1) == [1.5]


@pytest.mark.parametrize("mark", ["-999", "9999", "32767", "-3.4028235e38", "I/O Timeout", "inf"])
def test_a_mark_for_no_reading_is_none(tmp_path, mark):
    rows = [f"{k},{mark if k in (3, 4) else k},20,5" for k in range(9)]
    assert at(read(tmp_path, "\n".join([CRANE, *rows])), "slew_deg", 3, 4) == [3, 4]


def test_nines_among_their_neighbours_are_a_reading(tmp_path):
    text = "t,slew,radius,load (kg)\n0,0,20,9950\n1,0,20,9999\n2,0,20,9960"
    assert at(read(tmp_path, text), "hook_t", 1) == pytest.approx([9.999])


def test_a_long_silence_is_unknown_and_never_a_level_ship(tmp_path):
    times_s = [*range(40), *range(140, 180)]
    rows = [f"{t},0,20,5,{'' if 10 <= t < 25 else 0.5}" for t in times_s]
    log = read(tmp_path, "\n".join([f"{CRANE},Heel", *rows]))
    assert np.isnan([*at(log, "heel_deg", 17, 90), *at(log, "hook_t", 90)]).all()
    assert at(log, "heel_deg", 9, 25, 140) == [0.5] * 3 and "not bridged" in said(log)
    ticks = {tick.time_s: tick.inbox for tick in LogRecording(log, BARGE)}
    assert (ticks[90][0].hook_t, ticks[90][1].heel_deg, ticks[30][1].heel_deg) == (None, None, 0.5)


@pytest.mark.parametrize(
    ("rates_t_s", "ends"),
    [({"2P": -0.07, "3S": 0.07}, ("2P", "3S")), ({"2P": 0.07}, ("sea", "2P")), ({}, (None, None))],
)
def test_a_pump_s_line_up_is_told_by_the_water(tmp_path, rates_t_s, ends):
    names, rng = [tank.name for tank in BARGE.vessel.tanks], np.random.default_rng(0)
    rates = np.array([rates_t_s.get(name, 0.0) for name in names])
    rows = [[k >= 30, *(100 + rates * max(k - 30, 0) + rng.normal(0, 0.3, 8))] for k in range(120)]
    headers = ",".join(["P1 running", *(f"{name}_t" for name in names)])
    log = read(tmp_path, with_columns(headers, *(",".join(map(str, row)) for row in rows)))
    states = [
        each.pumps["P1"]
        for tick in LogRecording(log, BARGE)
        for each in tick.inbox
        if hasattr(each, "pumps")
    ]
    assert {(each.source, each.destination) for each in states if each.running} == {ends}


def long_form(*readings):
    return "\n".join(["Tag;Time (s);Value", *(";".join(map(str, each)) for each in readings)])


def test_a_value_that_is_stamped_on_change_stands_until_the_next(tmp_path):
    slews = [("Slew", t, s) for t, s in [(0, 0), *((300 + k, k / 2) for k in range(1, 21))]]
    others = [("Radius", 0, 20), ("Hook", 0, 5), ("P1 running", 0, 0), ("P1 running", 600, 1)]
    log = read(tmp_path, long_form(*others, *slews))
    assert at(log, "slew_deg", 150, 299, 310, 599) == [0, 0, 5, 10]
    assert at(log, "P1_running", 599, 600) == [0, 1] and at(log, "radius_m", 600) == [20]


def test_a_historian_s_corners_are_joined_by_straight_lines(tmp_path):
    corners = [(0, 0), (1, 0), (2, 0), (3, 0), (200, 0), (400, 80), (401, 80), (402, 80), (900, 80)]
    readings = [("Radius", 0, 20), ("Hook", 0, 5), *(("Slew", *each) for each in corners)]
    assert at(read(tmp_path, long_form(*readings)), "slew_deg", 100, 300, 800) == [0, 40, 80]


def test_each_tag_may_have_its_own_time_column(tmp_path):
    header = "Slew Time,Slew ValueY,Radius Time,Radius ValueY,Hook Time,Hook ValueY"
    rows = ["10:00:00,0,10:00:01,20,10:00:00,4", "10:00:04,2,10:00:03,20,10:00:08,8", "10:00:08,4"]
    log = read(tmp_path, "\n".join([header, *rows]))
    assert [at(log, key, 6)[0] for key in ("slew_deg", "radius_m")] == [3, 20]


def test_files_follow_and_lie_beside_each_other_over_midnight(tmp_path):
    crane = "Time,Slew,Radius,Hook\n"
    log = read(
        tmp_path,
        crane + "02/03/2026 00:00:00,2,20,5\n02/03/2026 00:00:10,3,20,5",
        "Time;2P (t)\n23:59:45;50,5\n00:00:05;70,5",
        crane
        + "01/03/2026 23:59:40,0,20,5\n01/03/2026 23:59:50,1,20,5\n02/03/2026 00:00:00,2,20,5",
    )
    assert at(log, "slew_deg", 0, 15, 30) == [0, 1.5, 3] and at(log, "2P_t", 15) == [60.5]
    assert f"{log.started:%F %T}" == "2026-03-01 23:59:40"


def test_files_that_cannot_be_placed_are_refused_until_a_map_places_them(tmp_path):
    texts = "Time,Slew,Radius,Hook\n10:00:00,0,20,5\n10:00:20,0,20,5", "t,Heel\n0,0\n5,1\n10,2"
    with pytest.raises(InputError, match="counts seconds"):
        read(tmp_path, *texts)
    log = read(tmp_path, *texts, map_text='[[files]]\nname = "*-1.csv"\nstart = "10:00:05"')
    assert at(log, "heel_deg", 10) == [1]


def sentence(body):
    return f"${body}*{reduce(xor, body.encode()):02X}"


@pytest.mark.parametrize(
    "line",
    [
        lambda s, said: f"2026-03-02T09:00:{s:02}.000Z {said}",
        lambda s, said: f"mru1 2026-03-02T09:00:{s:02}Z {said}",
        lambda s, said: f"03/02/2026,09:00:{s:02}.000,{said}",
        lambda s, said: f"[09:00:{s:02}] {said}",
        lambda s, said: f"{said},{1772442000 + s}",
        lambda s, said: f"\\s:MR01,c:{1772442000 + s}*00\\{said}",
        lambda s, said: sentence(f"GPZDA,0900{s:02}.00,02,03,2026,,") + f"\n{said}",
    ],
)
def test_an_nmea_capture_lies_beside_the_table_with_our_signs(tmp_path, line):
    table = "Time,Slew,Radius,Hook\n2026-03-02 09:00:00,0,20,5\n2026-03-02 09:00:20,0,20,5"
    lines = [line(s, sentence(f"PRDID,0.25,{s / 10},90.0")) for s in range(2, 20)]
    lines[5] = lines[5].replace("0.7", "9.7")
    log = read(tmp_path, table, "\n".join(lines))
    assert at(log, "heel_deg", 7, 10) == pytest.approx([-0.7, -1])
    assert at(log, "trim_deg", 10) == [-0.25] and "1 damaged" in said(log)


def test_rows_that_are_no_readings_are_listed_and_a_new_header_is_refused(tmp_path):
    rows = ["0,0,20,5", "# restarted", CRANE, "1,1,20,5", "2,2,20,5", "Average,1,20,5"]
    log = read(tmp_path, "\n".join(["Crane 1, export", CRANE, *rows]))
    assert at(log, "slew_deg", 2) == [2] and "skipped rows 4-5, 8" in said(log)
    rows[2] = "Time (s),Radius (m),Slew (deg),Hook load (t)"
    with pytest.raises(InputError, match="row 4: the columns change"):
        read(tmp_path, "\n".join([CRANE, *rows]))


def test_a_zipped_log_of_many_chunks_is_whole_but_for_a_row_that_was_cut_off(tmp_path):
    rows = "".join(f"{k};{k / 1000:.3f};20;5\n".replace(".", ",") for k in range(60_000))
    text = f"{CRANE.replace(',', ';')}\n{rows}60000;6"
    (tmp_path / "log.csv.gz").write_bytes(gzip.compress(text.encode("utf-16")))
    log = read_log([tmp_path], BARGE, LogOptions())
    assert log.span_s == 59_999 and at(log, "slew_deg", 1234, 59_999) == [1.234, 59.999]


@pytest.mark.parametrize("seed", range(60))
def test_renamed_added_and_dropped_columns_never_change_a_signal_in_silence(tmp_path, seed):
    rng = random.Random(seed)
    truth = {
        "Heel (deg)": ("heel_deg", 0.7),
        "Trim (deg)": ("trim_deg", 0.2),
        "2P (t)": ("2P_t", 9),
    }
    truth |= {
        "Slew (deg)": ("slew_deg", 30),
        "Radius (m)": ("radius_m", 20),
        "Load (t)": ("hook_t", 5),
    }
    columns = [[header, *each] for header, each in truth.items()]
    changed = rng.choice(columns)
    name, unit = changed[0].split()
    changed[0] = rng.choice(
        [f"{name[:-1]} {unit}", f"{name} x {unit}", name.upper(), f"{name} (?z)"]
    )
    extra = rng.choice(["Max", "Alarm", "Boom", "Wind", "Rated"])
    columns.append([f"{extra} {rng.choice(list(truth))}", None, 3])
    rng.shuffle(columns)
    columns = columns[rng.random() < 0.2 :]
    rows = [
        ",".join([first, *(str(each[k]) for each in columns)])
        for first, k in (("t", 0), ("0", 2), ("1", 2))
    ]
    try:
        log = read(tmp_path, "\n".join(rows))
    except InputError as error:
        assert any(word in str(error) for word in (repr(changed[0]), extra, "no column for"))
        return
    for header, key, value in columns:
        if key in log.series:
            assert at(log, key, 1) == [value]
        else:
            assert repr(header) in said(log)
