"""`craneballast init`"""

import shlex
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

from ballast_console._options import pairs
from ballast_console._process import show
from ballast_core import InputError

_COLUMN, _UNIT = "TABLE.COLUMN=HEADER", "TABLE.COLUMN=UNIT"


def command(
    folder: Annotated[Path, typer.Argument(help="Where to write. Default: here.")] = Path(),
    booklet: Annotated[
        Path | None,
        typer.Option(
            "--from",
            metavar="FOLDER",
            help="A folder of the ship's own tables, which the vessel file will name.",
        ),
    ] = None,
    example_booklet: Annotated[
        bool,
        typer.Option(
            "--example-booklet", help="Write the tables of the tutorial's barge, to try --from on."
        ),
    ] = False,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar=_COLUMN, help="Name a column of those tables, as in weights.mass=Gewicht."
        ),
    ] = None,
    unit: Annotated[
        list[str] | None,
        typer.Option(metavar=_UNIT, help="State a column's unit, as in pipes.diameter=in."),
    ] = None,
) -> None:
    """Write a commented vessel and lift to start from. Nothing is overwritten."""
    lift = shlex.quote((folder / "lift.toml").as_posix())
    if example_booklet and booklet:
        raise InputError("give --example-booklet or --from, not both")
    if (column or unit) and not booklet:
        raise InputError("--column and --unit go with --from")
    if example_booklet:
        _copy_shipped("example-booklet", folder)
        show(f"\nThen:\n  craneballast init ship --from {shlex.quote(folder.as_posix())}")
    elif booklet is None:
        _copy_shipped("template", folder)
        show(f"\nPut your ship's figures in them. Then:\n  craneballast check {lift}")
        show(f"  craneballast plan {lift}\n  craneballast run {lift}")
    else:
        _from_booklet(booklet, folder, column, unit)
        show(f"\nFill in the lines that start with ##. Then:\n  craneballast check {lift}")


def _copy_shipped(name: str, folder: Path) -> None:
    from ballast_core._model import shipped_folder

    templates = sorted((shipped_folder() / name).iterdir())
    _refuse_taken(folder, (path.name for path in templates))
    _write(folder, {path.name: path.read_bytes() for path in templates})


def _from_booklet(
    booklet: Path, folder: Path, columns: list[str] | None, units: list[str] | None
) -> None:
    from ballast_core._files import draft_vessel

    options: dict[str, dict[str, dict[str, str]]] = {}
    for option, texts, form in (("column", columns, _COLUMN), ("unit", units, _UNIT)):
        for name, value in pairs(f"--{option}", texts, form).items():
            table, _, key = name.rpartition(".")
            if not table:
                raise InputError(f"--{option} {name}={value}: write {form}")
            options.setdefault(table, {}).setdefault(f"{option}s", {})[key] = value
    _refuse_taken(folder, ("vessel.toml", "lift.toml"))
    draft = draft_vessel(booklet, folder, options)
    _write(folder, {name: text.encode() for name, text in draft.files.items()})
    for title, lines in (
        ("Recognised", draft.recognised),
        ("Inferred; please confirm", draft.inferred),
        ("Not placed", draft.unplaced),
        ("Still needed", draft.needed),
        ("Not found, so some checks will lack their data", draft.optional),
    ):
        if lines:
            show("\n  ".join([f"\n{title}:", *lines]))


def _refuse_taken(folder: Path, names: Iterable[str]) -> None:
    if taken := [folder / name for name in names if (folder / name).exists()]:
        raise InputError(f"{taken[0]}: exists already; give another folder")


def _write(folder: Path, files: dict[str, bytes]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)
        show(str(folder / name))
