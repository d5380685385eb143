"""The error that bad input raises."""

import importlib
from types import ModuleType


class InputError(Exception):
    """Bad input. The message names the file, the key or row, and the cause."""


def require_extra(module: str, extra: str) -> ModuleType:
    """Import an optional library. Raises InputError with the install command if it is missing."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"this needs {module}, which is not installed. In the craneballast source folder, "
            f'run: pip install ".[{extra}]"'
        ) from error
