"""A run as MCAP, for Foxglove and the like, as CSV, for a spreadsheet, or as a recording."""

import csv
import importlib.metadata
import io
import json
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ballast_console._clients import Latest, RecordedRun, Window
from ballast_console._process import csv_text
from ballast_console._replay._logs import ShipLog
from ballast_core import InputError, require_extra
from ballast_core.vessel import Pose
from ballast_core.wire import (
    AttitudeTelemetry,
    CranePermit,
    CraneTelemetry,
    Input,
    Message,
    PumpCommand,
    PumpsTelemetry,
    Recorder,
    Status,
    TanksTelemetry,
    encode,
    topic_prefix,
)

_PERMIT = (
    *("slew_plus_deg_s", "slew_minus_deg_s", "luff_out_m_s", "luff_in_m_s"),
    *("hoist_t_s", "lower_t_s"),
)
# The prefix of each column, the message that it comes from, and that message's fields.
_PLAIN_COLUMNS: tuple[tuple[str, type[Message], tuple[str, ...]], ...] = (
    ("", CraneTelemetry, ("slew_deg", "radius_m", "hook_t")),
    ("", AttitudeTelemetry, ("heel_deg", "trim_deg")),
    ("", TanksTelemetry, ("draught_m",)),
    ("mean_", Status, ("heel_deg", "trim_deg", "draught_m")),
    ("", CraneTelemetry, ("slew_demand_deg_s", "luff_demand_m_s", "hook_demand_t_s")),
    ("permit_", CranePermit, _PERMIT),
    ("", Status, ("mode",)),
)
_ROWS_A_BLOCK = 10_000
_PUMP_FIELDS = ("running", "tripped", "source", "destination", "flow_m3_h")
_ORDER_FIELDS = ("running", "source", "destination")


def refuse_to_overwrite(path: Path) -> None:
    if path.is_dir() or (path.exists() and path.stat().st_size):
        raise InputError(f"{path}: exists already; give another name, or remove it")


@contextmanager
def new_file(path: Path) -> Iterator[BinaryIO]:
    """A file that replaces nothing, and that is removed again if it cannot be finished."""
    refuse_to_overwrite(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    made = not path.exists()
    try:
        with path.open("wb") as file:
            yield file
    except BaseException:
        if made:
            path.unlink(missing_ok=True)
        raise


def write_rows(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    with new_file(path) as file, io.TextIOWrapper(file, "utf-8", newline="") as text:
        writer = csv.writer(text)
        writer.writerow(map(csv_text, header))
        writer.writerows(map(_cell, row) for row in rows)


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return csv_text(value)
    return int(value) if isinstance(value, bool) else value


def export_csv(recording: RecordedRun, path: Path) -> None:
    """A row a tick, with the newest value of everything. Stale or invalid values are empty."""
    latest = Latest(recording.scenario)
    header = ["time_s", *(prefix + key for prefix, _, keys in _PLAIN_COLUMNS for key in keys)]
    header += ["alarms", *(f"{name}_t" for name in latest.tank_names)]
    for name in latest.pump_names:
        header += [f"{name}_{key}" for key in _PUMP_FIELDS]
        header += [f"{name}_commanded_{key}" for key in _ORDER_FIELDS]

    def rows() -> Iterator[list[Any]]:
        for tick in recording:
            latest.take_tick(tick)
            yield _row(latest, tick.time_s)

    write_rows(path, header, rows())


def _row(latest: Latest, now_s: float) -> list[Any]:
    row: list[Any] = [round(now_s, 6)]
    for _, kind, keys in _PLAIN_COLUMNS:
        message = latest.fresh(kind, now_s)
        row += [getattr(message, key, None) for key in keys]
    status, tanks = latest.fresh(Status, now_s), latest.fresh(TanksTelemetry, now_s)
    alarms = status.alarms if status else ()
    row.append("; ".join(f"{alarm.code} {alarm.target or ''}".strip() for alarm in alarms))
    row += [tanks.tanks_t.get(name) if tanks else None for name in latest.tank_names]
    pumps, command = latest.fresh(PumpsTelemetry, now_s), latest.fresh(PumpCommand, now_s)
    for name in latest.pump_names:
        state = pumps.pumps.get(name) if pumps and pumps.valid else None
        order = command.line_ups.get(name) if command else None
        row += [getattr(state, key, None) for key in _PUMP_FIELDS]
        row += [getattr(order, key, None) for key in _ORDER_FIELDS]
    return row


def export_log(log: ShipLog, window: Window, path: Path) -> None:
    """The log as it was understood: in order, in our units, with the slew unwrapped."""
    keys = [*Pose._fields, *(key for key in log.series if key not in Pose._fields)]
    from_s, to_s = window.times_s(log.started, log.origin)
    fastest = max(log.series.values(), key=lambda each: len(each.times_s))
    times_s = np.union1d(log.crane().times_s, fastest.times_s)
    times_s = times_s[(times_s >= from_s) & (times_s <= min(to_s, log.span_s))]

    def rows() -> Iterator[list[Any]]:
        for block_s in np.array_split(times_s, len(times_s) // _ROWS_A_BLOCK + 1):
            table = np.column_stack([block_s, *(log.series[key].at(block_s) for key in keys)])
            for row in (table.round(6) + 0.0).tolist():
                cells: list[Any] = [None if math.isnan(value) else value for value in row]
                for place in ends:
                    known = cells[place] is not None and cells[place] >= 0
                    cells[place] = log.ends[int(cells[place])] if known else None
                yield cells

    ends = [k for k, key in enumerate(keys, 1) if key.endswith(("_source", "_destination"))]
    write_rows(path, ("time_s", *keys), rows())


def export_recording(run: RecordedRun, path: Path) -> None:
    """A log's telemetry as a recording, which needs neither the log nor the scenario to open."""
    refuse_to_overwrite(path)
    path.unlink(missing_ok=True)  # it is empty, and a recorder would take the next name
    log = run.parts[0].log
    with Recorder(path, run.scenario, {}, run.controller_run, log=log, started=run.started) as out:
        for tick in run:
            if notice := out.tick(tick.time_s, tick.inbox, ()):
                raise InputError(notice.detail)


def export_mcap(recording: RecordedRun, path: Path) -> None:
    """Every message under its MQTT topic with its JSON Schema, and the header as an attachment."""
    writer_module = require_extra("mcap.writer", "mcap")
    prefix = topic_prefix(recording.scenario.vessel.topic_id)
    start_ns = max(0, round(recording.started.timestamp() * 1e3)) * 10**6
    header = {
        "controller_run": recording.controller_run,
        "settings": recording.settings,
        "scenario": recording.scenario.model_dump(mode="json"),
    }
    with new_file(path) as file:
        writer = writer_module.Writer(file)
        writer.start(library=f"craneballast {importlib.metadata.version('craneballast')}")
        writer.add_attachment(
            start_ns, start_ns, "header.json", "application/json", json.dumps(header).encode()
        )
        channels: dict[type, int] = {}
        first_s = 0.0 if recording.is_part else None
        for tick in recording:
            first_s = tick.time_s if first_s is None else first_s
            time_ns = max(0, start_ns + round((tick.time_s - first_s) * 1e9))
            for item in (*tick.inbox, *tick.outbox):
                if type(item) not in channels:
                    channels[type(item)] = _register(writer, prefix, item)
                if isinstance(item, Message):
                    payload, number = encode(item), item.seq % 2**32
                else:
                    payload, number = json.dumps(item._asdict()).encode(), 0
                writer.add_message(channels[type(item)], time_ns, payload, time_ns, number)
        writer.finish()


def _register(writer: Any, prefix: str, item: Input) -> int:
    name = type(item).__name__
    if isinstance(item, Message):
        topic, schema = prefix + item.topic, item.model_json_schema()
    else:
        texts = {key: {"type": "string"} for key in item._fields}
        topic, schema = f"recording/{name.lower()}", {"type": "object", "properties": texts}
    described = json.dumps(_inlined(schema, schema.pop("$defs", {}))).encode()
    schema_id = writer.register_schema(f"craneballast.{name}", "jsonschema", described)
    return int(writer.register_channel(topic, "json", schema_id))


def _inlined(schema: Any, definitions: dict[str, Any]) -> Any:
    """Without references, which not every viewer follows."""
    if isinstance(schema, list):
        return [_inlined(each, definitions) for each in schema]
    if not isinstance(schema, dict):
        return schema
    if "$ref" in schema:
        return _inlined(definitions[schema["$ref"].rpartition("/")[2]], definitions)
    return {key: _inlined(value, definitions) for key, value in schema.items()}
