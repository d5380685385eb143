"""What every part of craneballast shares: vessels and lifts in `vessel`, messages in `wire`."""

from ballast_core._errors import InputError, require_extra

__all__ = ["InputError", "require_extra"]
