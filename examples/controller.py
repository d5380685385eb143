"""A minimal controller for the reference vessel, using only paho-mqtt and docs/interfaces.md.

    craneballast test slew-800t --controller "python examples/controller.py {host} {port}"

It shows the wire, in lockstep and in real time. It plans nothing, filters nothing and notices few
faults, so it fails most of the fault scenarios. Never connect it to a ship.
"""

import json
import secrets
import socket
import sys

import paho.mqtt.client as mqtt

PREFIX = "ballast/v1/crane-vessel-131/"
PUMPS = ("P1", "P2", "P3", "P4")
START_DEG, STOP_DEG, CRANE_STOPS_DEG = 0.3, 0.15, 0.42
NEARLY_EMPTY_T = 30


class Controller:
    def __init__(self, client):
        self.client, self.run, self.seq = client, f"example-{secrets.token_hex(4)}", 0
        self.latest, self.route, self.answered = {}, None, None

    def receive(self, topic, message):
        if topic == "clock" and message["run"] != self.latest.get("clock", message)["run"]:
            self.route = None  # a new simulator
        self.latest[topic] = message
        clock = self.latest.get("clock")
        if clock is None:  # a ship has no clock: answer the crane's telemetry
            if topic == "telemetry/crane":
                self.answer(message["time_s"])
            return
        # Topics arrive in any order, so the clock lists what belongs to its tick.
        whole = all(self.has(clock, *sent) for sent in clock["sent"])
        asked = topic == "clock" or self.answered != (clock["run"], clock["seq"])
        if whole and asked and not clock["ended"]:
            self.answered = clock["run"], clock["seq"]
            self.answer(clock["time_s"])

    def has(self, clock, topic, seq):
        message = self.latest.get(topic, {})
        return message.get("run") == clock["run"] and message["seq"] >= seq

    def answer(self, now_s):
        streams = [
            self.latest.get(f"telemetry/{n}") for n in ("crane", "pumps", "attitude", "tanks")
        ]
        crane, pumps, attitude, tanks = streams
        sent, mode = [], "hold"
        if all(streams) and all(abs(now_s - each["time_s"]) < 2 for each in streams):
            heel, trim = attitude["heel_deg"], attitude["trim_deg"]
            if None not in (heel, trim, *tanks["tanks_t"].values()):
                sent, mode = (
                    self.command(now_s, crane, pumps, heel, trim, tanks["tanks_t"]),
                    "active",
                )
        self.send("status", now_s, mode=mode, sent=sent)

    def command(self, now_s, crane, pumps, heel, trim, tanks_t):
        # Heel is positive port side down, and trim bow down.
        to_starboard = ("TK_6P" if tanks_t["TK_6P"] > NEARLY_EMPTY_T else "sea", "TK_6S")
        forward = ("TK_6C" if tanks_t["TK_6C"] > NEARLY_EMPTY_T else "sea", "TK_1C")
        if heel > (STOP_DEG if self.route == to_starboard else START_DEG):
            self.route = to_starboard
        elif -trim > (STOP_DEG if self.route == forward else START_DEG):
            self.route = forward
        else:
            self.route = None
        line_up = dict(zip(("source", "destination"), self.route or (), strict=False))
        share = min(max((CRANE_STOPS_DEG - max(abs(heel), abs(trim))) / 0.3, 0.0), 1.0)
        permit = {"slew_plus_deg_s": 0.6 * share, "hoist_t_s": 5 * share}
        line_ups = dict.fromkeys(PUMPS, line_up) if line_up else {}
        return [
            self.send("command/pumps", now_s, **self.answering(pumps), line_ups=line_ups),
            self.send("command/crane", now_s, **self.answering(crane), **permit),
        ]

    @staticmethod
    def answering(telemetry):
        """The plant expires a command on its own clock, from the telemetry that it answers."""
        return {
            "plant_run": telemetry["run"],
            "plant_time_s": telemetry["time_s"],
            "valid_for_s": 0.8,
        }

    def send(self, topic, now_s, **fields):
        self.seq += 1
        message = {"run": self.run, "seq": self.seq, "time_s": now_s, **fields}
        self.client.publish(PREFIX + topic, json.dumps(message), qos=0, retain=False)
        return topic, self.seq


def main(host="127.0.0.1", port="1883"):
    client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
    controller = Controller(client)

    def on_connect(*_):
        client.subscribe([(PREFIX + topic, 0) for topic in ("telemetry/#", "clock")])
        controller.send("status", 0.0, mode="hold")

    def on_message(_client, _data, packet):
        if not packet.retain:
            controller.receive(packet.topic.removeprefix(PREFIX), json.loads(packet.payload))

    # Nagle's algorithm would add 40 ms to every tick.
    client.on_socket_open = lambda _client, _data, sock: sock.setsockopt(
        socket.IPPROTO_TCP, socket.TCP_NODELAY, 1
    )
    client.on_connect, client.on_message = on_connect, on_message
    client.connect(host, int(port))
    client.loop_forever()


if __name__ == "__main__":
    main(*sys.argv[1:])
