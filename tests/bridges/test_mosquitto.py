"""The shipped configuration and ACL, on a real Mosquitto."""

import os
import subprocess
from itertools import count

import pytest

from ballast_core import InputError
from ballast_core.wire import (
    AttitudeTelemetry,
    BrokerAddress,
    Clock,
    CranePermit,
    CraneTelemetry,
    Link,
    Operator,
    Outcome,
    Plan,
    PumpCommand,
    PumpsTelemetry,
    Status,
    TanksTelemetry,
)
from ballast_core.wire._messages._types import MESSAGE_TYPES, BenchRequest, BenchState
from bridges.installations import DOCKER, ShippedBroker
from brokers import wait_for
from support import craneballast

ANSWER = {"plant_run": "plant", "plant_time_s": 0.0, "valid_for_s": 0.8}
POSE = {"slew_deg": 0.0, "radius_m": 35.0, "hook_t": 0.0}
OUTCOME = Outcome(water_moved_t=0.0, heel_deg=0.0, trim_deg=0.0, draught_m=5.0)
FIELDS = {
    CraneTelemetry: POSE,
    AttitudeTelemetry: {"heel_deg": 0.0, "trim_deg": 0.0},
    TanksTelemetry: {"tanks_t": {}},
    PumpsTelemetry: {"pumps": {}, "valves": {}},
    PumpCommand: ANSWER,
    CranePermit: ANSWER,
    Plan: dict(POSE, reason="", selected=(), changes_t={}, tanks_t={}, outcome=OUTCOME),
    Status: {"mode": "standby"},
    Operator: {"action": "arm"},
    Clock: {"lockstep": False},
    BenchRequest: {"plant_run": "plant", "action": "pause"},
    BenchState: {"state": {}},
}
TELEMETRY = {CraneTelemetry, AttitudeTelemetry, TanksTelemetry, PumpsTelemetry}
MAY_PUBLISH = {
    "controller": {PumpCommand, CranePermit, Plan, Status},
    "operator": {Operator},
    "dashboard": set(),
    "bridge": TELEMETRY,
    "sensor": {AttitudeTelemetry},
    "simulator": {*TELEMETRY, Clock, BenchState},
    "instructor": {BenchRequest},
}
SEQ = count()


@pytest.fixture(scope="module")
def broker(tmp_path_factory):
    with ShippedBroker(tmp_path_factory.mktemp("a broker")) as broker:
        yield broker


def delivered(broker, sender):
    """The kinds of message that get through when `sender`, a Link not yet open, tries each."""
    with broker.link("operator", "ship", ["#"]) as listener:
        before = broker.log("mosquitto").count(" disconnected.")
        with sender:
            for kind, fields in FIELDS.items():
                assert sender.publish(kind(run="test", seq=next(SEQ), time_s=0.0, **fields))
        # Once the broker has seen the sender leave, it has dealt with all that it sent.
        wait_for(lambda: broker.log("mosquitto").count(" disconnected.") > before, "its leave")
        listener.publish(Operator(run="last", seq=0, time_s=0.0, action="hold"))
        heard = []
        wait_for(
            lambda: heard.extend(listener.receive(1)) or (heard[-1:] and heard[-1].run == "last"),
            "the echo",
        )
    wait_for(lambda: broker.log("mosquitto").count(" disconnected.") > before + 1, "our leave")
    return {type(message) for message in heard[:-1]}


def test_every_account_and_every_topic_is_tried_here():
    lines = (DOCKER / "mosquitto/acl").read_text().splitlines()
    assert {line.split()[1] for line in lines if line.startswith("user ")} == set(MAY_PUBLISH)
    assert set(FIELDS) == set(MESSAGE_TYPES.values())


@pytest.mark.parametrize("account", MAY_PUBLISH)
def test_an_account_publishes_its_own_topics_and_no_others(broker, account):
    assert delivered(broker, broker.link(account, "ship")) == MAY_PUBLISH[account]


def test_a_bad_login_gets_a_clear_error_that_shows_no_password(broker, tmp_path):
    other = ShippedBroker(tmp_path)
    other.set_up()
    ours, theirs = broker.secrets / "bridge", other.secrets / "bridge"
    password = (ours / "password").read_text().strip()
    trust = ["--ca-file", ours / "ca.pem"]
    url, anonymous = broker.url("bridge"), broker.url("bridge").replace("bridge@", "")
    for arguments, cause in (
        ([url, "--password-file", theirs / "password", *trust], "wrong user name or password"),
        ([url, "--ca-file", theirs / "ca.pem"], "is not trusted"),
        ([anonymous, *trust], "it wants a user name and password"),
        ([url.replace("mqtts", "mqtt")], "use mqtts://"),
        ([url.replace("@", f":{password}@"), *trust], "must not hold a password"),
    ):
        environment = {**os.environ, "CRANEBALLAST_MQTT_PASSWORD": password}
        done = craneballast("bridge", "nmea", "--broker", *arguments, env=environment, timeout=60)
        assert done.returncode == 2 and cause in done.stderr, done.stderr
        assert password not in done.stderr + done.stdout and "Traceback" not in done.stderr


def test_the_password_may_come_from_the_environment(broker, monkeypatch):
    own = broker.secrets / "sensor"
    monkeypatch.setenv("CRANEBALLAST_MQTT_PASSWORD", (own / "password").read_text().strip())
    with Link(BrokerAddress.parse(broker.url("sensor"), ca_file=own / "ca.pem"), "ship") as link:
        assert link.connected


def test_with_certificates_each_names_its_account_and_a_password_is_not_enough(tmp_path):
    other = ShippedBroker(tmp_path / "other")
    other.set_up()

    class Certified(ShippedBroker):
        def link(self, account, vessel_id, topics=(), holder=None):
            own, ca = holder or self.secrets / account, self.secrets / account / "ca.pem"
            files = ca, own / "client.pem", own / "client.key"
            return Link(BrokerAddress.parse(self.url(account), None, *files), vessel_id, topics)

    with Certified(tmp_path, "--certificates") as broker:
        posing = broker.link("controller", "ship", holder=broker.secrets / "sensor")
        assert delivered(broker, posing) == MAY_PUBLISH["sensor"]
        stranger = broker.link("controller", "ship", holder=other.secrets / "controller")
        with pytest.raises(InputError, match="may not trust our client certificate"), stranger:
            pass
        uncertified = ShippedBroker.link(broker, "controller", "ship")
        with pytest.raises(InputError, match="may want a client certificate"), uncertified:
            pass


def test_secrets_are_random_private_unprinted_and_kept_by_a_second_run(broker, tmp_path):
    def secrets(folder):
        names = ("password", "token", "*.key")
        return {p.relative_to(folder): p.read_text() for n in names for p in folder.rglob(n)}

    other = ShippedBroker(tmp_path)
    printed, first = other.set_up(), secrets(other.secrets)
    other.set_up()
    assert secrets(other.secrets) == first
    both = [*first.values(), *secrets(broker.secrets).values()]
    assert len(set(both)) == len(both) == 2 * (2 * len(MAY_PUBLISH) + 3)
    assert not any(path.stat().st_mode & 0o077 for path in other.secrets.rglob("*"))
    hashes = (other.secrets / "mosquitto/passwords").read_text()
    assert not any(secret.strip() in printed + hashes for secret in first.values())
    assert f"listener {other.port} 127.0.0.1\n" in (
        (other.secrets / "mosquitto/mosquitto.conf").read_text()
    )


@pytest.mark.parametrize("options", [["--port", "x"], ["--name", "a b"], ["--listen"], ["--what"]])
def test_setup_refuses_a_bad_option_before_it_writes(tmp_path, options):
    command = ["sh", DOCKER / "mosquitto/setup.sh", tmp_path / "secrets", *options]
    assert subprocess.run(command, capture_output=True).returncode == 2
    assert not any(tmp_path.iterdir())
