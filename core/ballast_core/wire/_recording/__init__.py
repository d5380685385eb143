"""Recordings, written and read a tick at a time."""

from ballast_core.wire._recording._reader import Recording, Tick, packed, unpacked
from ballast_core.wire._recording._recorder import Recorder

__all__ = ["Recorder", "Recording", "Tick", "packed", "unpacked"]
