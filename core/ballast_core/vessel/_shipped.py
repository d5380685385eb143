"""Find the vessels, scenarios and tag maps that ship with the product."""

from pathlib import Path

from ballast_core._errors import InputError
from ballast_core.vessel._spec import unknown

_REFERENCE = "slew-800t"


def shipped_folder() -> Path:
    """config/: inside the package in a wheel, at the top of a source checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "_config" if (package / "_config").is_dir() else package.parents[1] / "config"


def find_scenario(path_or_name: str | Path | None) -> Path:
    """A file at that path, or else the shipped scenario of that name. Raises InputError."""
    if path_or_name is not None and Path(path_or_name).is_file():
        return Path(path_or_name)
    shipped = {p.stem: p for p in sorted((shipped_folder() / "scenarios").rglob("*.toml"))}
    name = str(path_or_name or _REFERENCE).removesuffix(".toml")
    if name not in shipped:
        hint = unknown("shipped scenario", name, list(shipped))
        raise InputError(f"{path_or_name}: no such file, and {hint}")
    return shipped[name]
