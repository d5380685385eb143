"""A minimal controller for the reference vessel, using only paho-mqtt and docs/interfaces.md.

    craneballast test slew-800t --controller "python examples/controller.py {host} {port}"

It shows the wire, in lockstep and in real time, and passes `craneballast test conformance`. It
plans nothing, filters nothing and raises no alarm, so it fails most of the fault scenarios. Never
connect it to a ship.
"""

import json
import secrets
import socket
import sys

import paho.mqtt.client as mqtt

PREFIX = "ballast/v1/crane-vessel-131/"
TOPICS = ("telemetry/#", "clock", "operator")
PUMPS = ("P1", "P2", "P3", "P4")
START_DEG, STOP_DEG, CRANE_STOPS_DEG = 0.3, 0.15, 0.42
NEARLY_EMPTY_T = 30
# The tanks report once a second, and the others five times.
OLDEST_S = {"crane": 1.0, "pumps": 1.0, "attitude": 1.0, "tanks": 2.5}


class Controller:
    def __init__(self, client):
        self.client, self.run, self.seq = client, f"example-{secrets.token_hex(4)}", 0
        self.latest, self.route, self.answered, self.tripped = {}, None, None, False

    def receive(self, topic, message):
        if topic == "clock" and message["run"] != self.latest.get("clock", message)["run"]:
            self.route, self.tripped = None, False  # a new simulator
        if topic == "operator":
            if message["action"] in ("stop", "hold", "standby", "acknowledge"):
                self.tripped = message["action"] != "acknowledge"
            return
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
        streams = {name: self.latest.get(f"telemetry/{name}") for name in OLDEST_S}
        sent, mode = [], "hold"
        if all(streams.values()):
            crane, pumps = streams["crane"], streams["pumps"]
            # Letting go of an emergency stop must start nothing: an operator acknowledges first.
            self.tripped = self.tripped or self.must_trip(crane) or self.must_trip(pumps)
            line_ups, permit = {}, {}
            if self.tripped:
                mode = "tripped"
            elif self.fresh(now_s, streams) and None not in self.readings(**streams):
                mode = "active"
                line_ups, permit = self.command(streams["attitude"], streams["tanks"]["tanks_t"])
            sent = [
                self.send("command/pumps", now_s, **self.answering(pumps), line_ups=line_ups),
                self.send("command/crane", now_s, **self.answering(crane), **permit),
            ]
        self.send("status", now_s, mode=mode, sent=sent)

    def must_trip(self, drive):
        return drive["emergency_stop"] or not drive["power_ok"]

    def fresh(self, now_s, streams):
        return all(abs(now_s - each["time_s"]) < OLDEST_S[name] for name, each in streams.items())

    def readings(self, crane, attitude, tanks, **_):
        """Those that it cannot do without. An invalid one is None."""
        pose = crane["slew_deg"], crane["radius_m"], crane["hook_t"]
        return [*pose, attitude["heel_deg"], attitude["trim_deg"], *tanks["tanks_t"].values()]

    def command(self, attitude, tanks_t):
        """The pumps' line-ups and the crane's permit."""
        heel, trim = attitude["heel_deg"], attitude["trim_deg"]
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
        return dict.fromkeys(PUMPS, line_up) if line_up else {}, permit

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
        client.subscribe([(PREFIX + topic, 0) for topic in TOPICS])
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
