"""Real brokers for tests and benchmarks, each on a free loopback port."""

import getpass
import socket
import subprocess
import time
from contextlib import contextmanager

from support import COMMAND, free_port, program


def wait_for(condition, what, timeout_s=90):
    """Poll until `condition()` is true, and return it."""
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)
    return result


class Mosquitto:
    """`settings` are lines of its configuration. It can be stopped and started again."""

    def __init__(self, folder, settings=("allow_anonymous true",)):
        self.port = free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self._config = folder / f"mosquitto-{self.port}.conf"
        lines = [f"user {getpass.getuser()}", "set_tcp_nodelay true"]
        lines += [f"listener {self.port} 127.0.0.1", *settings, ""]
        self._config.write_text("\n".join(lines))

    def start(self):
        command = [program("mosquitto"), "-c", self._config]
        self.process = subprocess.Popen(command, stderr=subprocess.DEVNULL)
        wait_for(self._listening, "Mosquitto")

    def stop(self):
        self.process.kill()
        self.process.wait()

    def _listening(self):
        assert self.process.poll() is None, "Mosquitto did not start"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()


@contextmanager
def background(*arguments, **options):
    """A craneballast command that is killed at the end, if it is still running."""
    command = [*COMMAND, *map(str, arguments)]
    with subprocess.Popen(command, encoding="utf-8", **options) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def embedded_broker():
    """Yields the URL of `craneballast broker`."""
    with background("broker", "--port", 0, stdout=subprocess.PIPE) as process:
        yield process.stdout.readline().strip()
