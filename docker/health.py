"""The containers' health checks. Exits 0 if the service is doing its work, and else 1.

health.py mqtt URL FOLDER [TOPIC]   the broker takes FOLDER's login, and carries TOPIC
health.py line PORT                 this machine's port sends a line
health.py http PORT                 this machine's port answers on /healthz
"""

import http.client
import socket
import ssl
import sys
import time
from pathlib import Path
from urllib.parse import urlsplit

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion, MQTTErrorCode

PATIENCE_S = 5.0


def mqtt(url: str, folder: str, topic: str | None = None) -> str | None:
    address, heard = urlsplit(url), []
    client = Client(CallbackAPIVersion.VERSION2)
    client.username_pw_set(address.username, Path(folder, "password").read_text().strip())
    client.tls_set_context(ssl.create_default_context(cafile=Path(folder, "ca.pem")))
    client.on_message = lambda *_: heard.append(True)
    client.connect(address.hostname or "", address.port or 8883)
    if topic:
        client.subscribe(f"ballast/v1/+/{topic}")
    deadline = time.monotonic() + PATIENCE_S
    while not (heard if topic else client.is_connected()):
        if client.loop(0.1) != MQTTErrorCode.MQTT_ERR_SUCCESS:
            return "the broker refused the login, or closed the connection"
        if time.monotonic() > deadline:
            return f"nothing came on {topic}" if topic else "the broker does not answer"
    client.disconnect()
    return None


def line(port: str) -> str | None:
    with socket.create_connection(("127.0.0.1", int(port)), PATIENCE_S) as connection:
        return None if connection.recv(100) else "the connection was closed"


def page(port: str) -> str | None:
    connection = http.client.HTTPConnection("127.0.0.1", int(port), timeout=PATIENCE_S)
    connection.request("GET", "/healthz")
    status = connection.getresponse().status
    return None if status == 200 else f"HTTP status {status}"


if __name__ == "__main__":
    try:
        sys.exit({"mqtt": mqtt, "line": line, "http": page}[sys.argv[1]](*sys.argv[2:]))
    except OSError as error:
        sys.exit(str(error))
