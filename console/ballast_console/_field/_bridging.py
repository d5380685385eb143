"""Run a bridge against a broker, check its tags, or decode a sensor's log."""

import logging
import os
import sys
from functools import partial
from pathlib import Path

import typer

from ballast_bridges._device import Station, running_clock
from ballast_bridges._nmea import (
    Decoder,
    LineSource,
    NmeaBridge,
    logged_lines,
    run_nmea_bridge,
    split_sentences,
    tally,
)
from ballast_bridges._plc import Bridge, ContactBridge, Listener, PlcBridge, run_bridge, survey
from ballast_bridges._tagmap import MAIN, Layout, why_not_drivable
from ballast_console._field._devices import DeviceAccess, open_channels, open_lines
from ballast_console._options.service import Service
from ballast_console._process import say, show, show_json, show_table, stop_on_signals
from ballast_console._running import refuse_busy_topics
from ballast_core.vessel import Scenario
from ballast_core.wire import AttitudeTelemetry, BrokerAddress

_warn = partial(say, level=logging.WARNING)


def bridge_plc(
    scenario: Scenario,
    layout: Layout,
    access: DeviceAccess,
    broker: BrokerAddress,
    *,
    speed: float,
    read_only: bool,
    service: Service,
) -> None:
    station, vessel_id = Station("bridge", running_clock(speed), _warn), scenario.vessel.topic_id
    framed = layout.framed and not read_only
    with stop_on_signals() as stop, open_channels(layout, access, framed=framed) as channels:
        ports = ", ".join(dict.fromkeys(str(channel.port) for channel in channels.values()))
        bridge: PlcBridge
        if framed:
            bridge = Bridge(scenario, layout, channels.pop(MAIN).port, station, channels, speed)
        else:
            kind = Listener if read_only else ContactBridge
            bridge = kind(scenario, layout, channels, station, speed)
        with service.link("bridge", broker, vessel_id, bridge.topics) as link:
            # A second bridge would write its safe state between the first one's set-points.
            refuse_busy_topics(broker, vessel_id)
            link.receive(0.0)  # an attitude that waited meanwhile is of unknown age
            say(f"bridging {ports} and {broker}{', writing nothing' if read_only else ''}")
            run_bridge(bridge, link, speed, lambda: stop.asked)


def bridge_sensor(
    scenario: Scenario,
    source: LineSource,
    decoder: Decoder,
    broker: BrokerAddress,
    speed: float,
    follow: str | None,
    service: Service,
) -> None:
    vessel_id, topics = scenario.vessel.topic_id, [AttitudeTelemetry.topic]
    with stop_on_signals() as stop, service.link("nmea", broker, vessel_id, topics) as link:
        say(f"bridging {source} and {broker}")
        bridge = NmeaBridge(
            scenario, source, decoder, Station("nmea", running_clock(speed), _warn), follow
        )
        run_nmea_bridge(bridge, link, speed, lambda: stop.asked)
    say(tally(decoder))


def check_tags(
    scenario: Scenario,
    layout: Layout,
    access: DeviceAccess,
    *,
    speed: float,
    read_only: bool,
    as_json: bool,
) -> None:
    """Exits 2 if any tag has a problem."""
    ports = {name: port for line in open_lines(layout, access) for name, port in line.items()}
    findings, read_ms = survey(scenario, layout, ports, speed, read_only=read_only)
    lacks = why_not_drivable(layout, scenario.vessel)
    problems = [each for each in findings if each.problem]
    if as_json:
        tags = [each._asdict() for each in findings]
        result = {"passed": not problems, "read_ms": round(read_ms, 1), "tags": tags}
        show_json({**result, "listens_only": lacks})
    else:
        rows = [
            (
                each.tag,
                each.place,
                *map(_cell, (each.raw, each.value, each.tonnes)),
                each.problem or "",
            )
            for each in findings
        ]
        show_table(("tag", "place", "raw", "value", "tonnes", "problem"), rows, left=(0, 1, 5))
        show(f"{len(findings)} tags, {len(problems)} with a problem; read in {read_ms:.0f} ms")
        if lacks:
            show(f"this map serves only with --read-only: {lacks}")
    if problems:
        first = min(problems, key=lambda each: each.tag != "plc.known_value")
        say(f"error: {layout.source}: {first.tag}: {first.problem}")
        raise typer.Exit(2)


def _cell(value: float | None) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    if value is None:
        return ""
    return f"{value:.0f}" if value == int(value) and abs(value) < 1e10 else f"{value:.7g}"


def decode_log(path: Path, decoder: Decoder) -> None:
    try:
        for number, line in enumerate(logged_lines(path), 1):
            for attitude in filter(None, map(decoder.decode, split_sentences(line))):
                show_json({**attitude._asdict(), "line": number})
    except BrokenPipeError:  # `| head` has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return
    say(f"{path}: {tally(decoder)}")
    if decoder.counts["no_checksum"] > decoder.counts["valid"]:
        say("If this sensor sends no checksums, add --allow-no-checksum.")
