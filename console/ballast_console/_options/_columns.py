"""Options that name a table's columns, and their units, where its headers do not serve."""

from collections.abc import Iterable

from ballast_core import InputError


def pairs(option: str, texts: Iterable[str] | None, form: str) -> dict[str, str]:
    """NAME=VALUE as a mapping. `form` shows the option's own words for them. Raises InputError."""
    found: dict[str, str] = {}
    for text in texts or ():
        name, _, value = (part.strip() for part in text.partition("="))
        if not (name and value):
            raise InputError(f"{option} {text}: write {form}")
        if found.setdefault(name, value) != value:
            raise InputError(f"{option}: {name} is given twice")
    return found
