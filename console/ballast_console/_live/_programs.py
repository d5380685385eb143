"""A user's own programs, started for one lift and ended with it."""

import os
import shlex
import signal
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ballast_core import InputError
from ballast_core.vessel import Scenario
from ballast_core.wire import BrokerAddress

_EXIT_S = 5.0


class Programs:
    def __init__(self, commands: Sequence[str]) -> None:
        self.commands = tuple(commands)

    def __bool__(self) -> bool:
        return bool(self.commands)

    def __str__(self) -> str:
        return " and ".join(f"`{command}`" for command in self.commands)

    @property
    def told_the_broker(self) -> bool:
        return any("{broker}" in command or "{port}" in command for command in self.commands)

    def start(
        self,
        stack: ExitStack,
        scenario: Scenario,
        source: Path | None,
        broker: BrokerAddress | None,
        **more: str,
    ) -> "Running":
        """`more` are further places to fill in. Raises InputError."""
        places = {"vessel": scenario.vessel.topic_id, **more}
        if source:
            places["scenario"] = str(source)
        elif any("{scenario}" in command for command in self.commands):
            raise InputError("{scenario} needs a scenario that was given as a file or by its name")
        if broker:
            places |= {"broker": str(broker), "host": broker.host, "port": str(broker.port)}
        return Running([stack.enter_context(_started(each, places)) for each in self.commands])


class Running:
    def __init__(self, processes: "list[subprocess.Popen[bytes]]") -> None:
        self._processes = processes

    def gone(self) -> str | None:
        """Why no answer can come any more."""
        for process in self._processes:
            if (code := process.poll()) is not None:
                return f"its process has ended, with code {code}"
        return None


@contextmanager
def _started(command: str, places: Mapping[str, str]) -> Iterator["subprocess.Popen[bytes]"]:
    """No shell runs it, so a file's name stays a name."""
    try:
        words = [word.strip('"') for word in shlex.split(command, posix=os.name == "posix")]
        for key, value in places.items():
            words = [word.replace(f"{{{key}}}", value) for word in words]
        # Its output goes with our progress, so that --json stays one object.
        process = subprocess.Popen(
            words, stdin=subprocess.DEVNULL, stdout=2, start_new_session=True
        )
    except (OSError, ValueError, IndexError) as error:
        raise InputError(f"--controller {command!r}: {error}") from None
    try:
        yield process
    finally:
        # The whole group, since the command may be a script that starts the controller.
        for name, end in (("SIGTERM", process.terminate), ("SIGKILL", process.kill)):
            with suppress(OSError, subprocess.TimeoutExpired):
                os.killpg(process.pid, getattr(signal, name)) if os.name == "posix" else end()
                process.wait(_EXIT_S)
