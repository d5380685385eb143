"""`plc` and the bridge as processes, with a crane PLC on OPC UA and a ballast PLC on Modbus."""

import signal
import subprocess
import time
from contextlib import closing
from itertools import count

import tomli_w

from ballast_bridges._device import SerialPort
from ballast_bridges._tagmap import SPEEDS, load_layout
from ballast_console._field import DeviceAccess, open_lines
from ballast_core.vessel import load_scenario
from ballast_core.wire import CranePermit, CraneTelemetry, LineUp, PumpCommand, PumpsTelemetry
from bridges.existing.cabinets import coil_map
from bridges.installations import ShippedBroker, listening
from bridges.modbus_device import ModbusDevice
from support import COMMAND, craneballast, free_port, program

SCENARIO = load_scenario("anti-heeling")


def two_protocols(path):
    data = coil_map(SCENARIO)
    data["devices"]["crane"]["address"] = f"opc.tcp://127.0.0.1:{free_port()}"
    data["devices"]["ballast"]["address"] = f"tcp://127.0.0.1:{free_port()}"
    for table in (data["devices"]["crane"], data["crane"], data["permit"], data["permit"]["crane"]):
        for key, tag in table.items():
            if isinstance(tag, dict) and "type" in tag:
                tag["node"] = f"ns=2;s={key}"
    path.write_text(tomli_w.dumps(data))
    return load_layout(path, SCENARIO.vessel, "modbus")


def test_killing_the_bridge_drops_both_relays_within_a_second_and_everything_stops(tmp_path):
    layout, seq, latest = two_protocols(tmp_path / "tags.toml"), count(1), {}
    lift = ["anti-heeling", "--tags", tmp_path / "tags.toml"]
    ports = {
        n: p for line in open_lines(layout, DeviceAccess(SerialPort(""))) for n, p in line.items()
    }

    def read(device, *key):
        return layout.value(key, ports[device].read(layout.cells_of([key])))

    def pumping():
        read("crane", "crane", "hook_t")  # keeps our own session open
        for seen in link.receive(0.2):
            latest[type(seen)] = seen
            header = {"run": "test", "seq": next(seq), "time_s": 0.0, "valid_for_s": 0.8}
            header |= {"plant_run": seen.run, "plant_time_s": seen.time_s}
            if isinstance(seen, CraneTelemetry):
                link.publish(CranePermit(**header, **dict.fromkeys(SPEEDS, 0.1)))
            else:
                link.publish(
                    PumpCommand(**header, line_ups={"AH": LineUp(source="HP", destination="HS")})
                )
        return len(latest) == 2 and latest[PumpsTelemetry].pumps["AH"].source == "HP"

    with ShippedBroker(tmp_path) as ship, closing(ports["crane"]), closing(ports["ballast"]):
        ship.spawn("plc", [*COMMAND, "plc", *lift, "--out", tmp_path])
        ship.wait_for(lambda: "serving" in ship.log("plc"), "the PLCs")
        ship.spawn("bridge", [*COMMAND, "bridge", "modbus", *lift, *ship.login("bridge")])
        topics = [CraneTelemetry.topic, PumpsTelemetry.topic]
        with ship.link("controller", SCENARIO.vessel.topic_id, topics) as link:
            ship.wait_for(pumping, "the pump")
        ship.end("bridge", signal.SIGKILL)
        # On the PLCs' own clock, which a loaded machine slows too.
        killed_ms = read("ballast", "devices", "ballast", "life_counter")
        while (read("ballast", "devices", "ballast", "life_counter") - killed_ms) % 65536 < 800:
            time.sleep(0.02)
        assert [read(name, "devices", name, "watchdog_ok") for name in ports] == [0, 0]
        assert read("crane", "permit", "crane", "stop") == 0  # nobody told it to stop
        ship.wait_for(lambda: not read("ballast", "pumps", "AH", "running"), "the pump to stop")
        ship.wait_for(lambda: read("ballast", "valves", "AH-HP", "is_shut"), "its valve to shut")
    assert ship.log("bridge").count("its watchdog works") >= 2


def test_a_bridge_whose_standard_error_is_closed_outlives_a_restart_of_the_broker(tmp_path):
    word = {"table": "input", "type": "int16"}
    crane = {
        key: {**word, "address": n} for n, key in enumerate(("slew_deg", "radius_m", "hook_t"))
    }
    (tmp_path / "tags.toml").write_text(tomli_w.dumps({"format": 2, "crane": crane, "tanks": {}}))
    memory = {(1, "input", n): 20 for n in range(3)}
    with ShippedBroker(tmp_path) as ship, ModbusDevice(memory) as device:

        def hear_the_bridge():
            with ship.link("dashboard", SCENARIO.vessel.topic_id, [CraneTelemetry.topic]) as link:
                ship.wait_for(lambda: link.receive(1), "telemetry")

        options = ["--tags", tmp_path / "tags.toml", "--plc", device.url, "--read-only"]
        command = [*COMMAND, "bridge", "modbus", "anti-heeling", *options, *ship.login("bridge")]
        ship.running["bridge"] = bridge = subprocess.Popen(
            list(map(str, command)), stderr=subprocess.PIPE
        )
        ship.enter_context(bridge)
        ship.callback(bridge.kill)
        hear_the_bridge()
        bridge.stderr.close()
        ship.end("mosquitto")
        ship.spawn(
            "mosquitto", [program("mosquitto"), "-c", ship.secrets / "mosquitto/mosquitto.conf"]
        )
        ship.wait_for(lambda: listening(ship.port), "Mosquitto")
        hear_the_bridge()
    assert device.writes == 0


def test_an_address_at_which_no_tag_lies_is_said_to_be_unused(tmp_path):
    tags, ports = tmp_path / "tags.toml", [free_port() for _ in range(3)]
    craneballast("bridge", "tagmap", "barge", "--kind", "listen", "--out", tags)
    crane, ballast, unused = (f"tcp://127.0.0.1:{port}" for port in ports)
    options = ["--tags", tags, "--device", f"crane={crane}", "--device", f"ballast={ballast}"]
    done = craneballast("bridge", "modbus", "barge", *options, "--plc", unused, "--check")
    assert "--plc is not used: each device in" in done.stderr
    with ShippedBroker(tmp_path) as ship:
        options += ["--modbus", unused, "--nmea", unused, "--out", tmp_path]
        ship.spawn("plc", [*COMMAND, "plc", "barge", *options])
        ship.wait_for(lambda: "serving" in ship.log("plc"), "the PLCs")
        assert "--modbus is not used: each device in" in ship.log("plc")
