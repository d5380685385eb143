"""A model with some of its keys changed, and validated again."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from pydantic import BaseModel

from ballast_core._errors import InputError
from ballast_core._model._spec import SpecT, unknown, validate


def changed(model: SpecT, changes: Mapping[str, Any], source: str) -> SpecT:
    """Raises InputError, naming `source`, the key and the cause."""
    try:
        data = _merged(model, changes, "")
    except LookupError as error:
        raise InputError(f"{source}: {error.args[0]}") from None
    return validate(type(model), data, source)


def _merged(old: Any, new: Any, key: str) -> Any:
    """What is not changed stays a model, which pydantic does not validate again."""
    if isinstance(new, np.generic | np.ndarray):
        return new.tolist()
    if isinstance(new, list | tuple):
        return [_merged(None, each, key) for each in new]
    if not isinstance(new, Mapping):
        return new
    if isinstance(old, tuple):
        rows = list(old)
        for name, change in new.items():
            index = _row(old, name, key)
            rows[index] = _merged(old[index], change, f"{key}[{index + 1}]")
        return rows
    data = dict(old) if isinstance(old, BaseModel | Mapping) else {}
    for name, change in new.items():
        data[name] = _merged(data.get(name), change, f"{key}.{name}".lstrip("."))
    return data


def _row(rows: tuple[Any, ...], name: Any, key: str) -> int:
    if isinstance(name, int | np.integer):
        if not 1 <= name <= len(rows):
            raise LookupError(f"{key}: there is no row {name}; they count from 1 to {len(rows)}")
        return int(name) - 1
    names = [getattr(row, "name", None) for row in rows]
    if name not in names:
        known = [each for each in names if each]
        cause = unknown("name", str(name), known) if known else "give a list, or rows by number"
        raise LookupError(f"{key}: {cause}")
    if names.count(name) > 1:
        raise LookupError(f"{key}: {names.count(name)} rows are named {name!r}; give a number")
    return names.index(name)
