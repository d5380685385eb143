"""The entry point: finds the command, and turns errors into exit codes."""

import importlib
import importlib.metadata
import io
import sys
from typing import Annotated, Any

import typer

from ballast_console._options import with_groups
from ballast_console._process import say
from ballast_core import InputError

# By their folder in `_commands`, in the order of the help.
_GROUPS = {
    "loop": ("run", "simulator", "controller", "broker", "operator", "dashboard"),
    "vessels": ("init", "check", "gz"),
    "plans": ("plan", "compare", "capacity"),
    "recordings": ("replay", "report", "calibrate"),
    "bench": ("test", "live", "instructor", "campaign", "schema"),
    "field": ("bridge", "plc", "fmu"),
}
_COMMANDS = {name: f"{group}.{name}" for group, names in _GROUPS.items() for name in names}


def _show_version(asked: bool) -> None:
    if asked:
        print(f"craneballast {importlib.metadata.version('craneballast')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Plan, simulate and control the ballast of a crane vessel through a lift."""


def _with_plain_flags(command: Any) -> Any:
    """Typer's help shows a flag as taking <bool>, though it takes nothing."""
    options = command.get_params

    def plain_options(context: Any) -> Any:
        found = options(context)
        for option in found:
            if getattr(option, "is_flag", False):
                option.metavar = ""
        return found

    command.get_params = plain_options
    for inner in getattr(command, "commands", {}).values():
        _with_plain_flags(inner)
    return command


def _with_dashboard_port(arguments: list[str]) -> list[str]:
    """`--dashboard 8050` as `--dashboard-port 8050`: Typer has no flag with an optional value."""
    spelt = []
    for word, following in zip(arguments, [*arguments[1:], ""], strict=False):
        has_port = word.startswith("--dashboard=") or (
            word == "--dashboard" and following.isdigit()
        )
        spelt.append(word.replace("--dashboard", "--dashboard-port", 1) if has_port else word)
    return spelt


def _app(arguments: list[str]) -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_root)
    # Importing only the command asked for keeps each process small and quick to start.
    for name in [name for name in _COMMANDS if name in arguments[:1]] or _COMMANDS:
        command = importlib.import_module(f"ballast_console._commands.{_COMMANDS[name]}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(with_groups(command))
    return app


def main() -> None:
    """Run the command line. Exits 0 on success, 1 on a failed lift and 2 on bad input."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console lacks some letters
    try:
        arguments = _with_dashboard_port(sys.argv[1:])
        command = _with_plain_flags(typer.main.get_command(_app(arguments)))
        command(arguments, prog_name="craneballast")
    except InputError as error:
        say(f"error: {error}")
        sys.exit(2)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        say(f"error: {where}{error.strerror or error}")
        sys.exit(2)
