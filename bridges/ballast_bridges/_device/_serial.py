"""Open a serial port."""

from typing import Any

from ballast_bridges._device._endpoints import SerialPort
from ballast_core import require_extra


def open_serial(port: SerialPort, timeout_s: float, write_timeout_s: float | None = None) -> Any:
    """A pyserial port. Raises OSError."""
    serial = require_extra("serial", "serial")
    try:
        return serial.Serial(
            port.device,
            port.baud,
            parity=port.parity_letter,
            stopbits=port.stop_bits,
            timeout=timeout_s,
            write_timeout=write_timeout_s or timeout_s,
            exclusive=True,
        )
    except OSError:
        raise
    except Exception as error:  # termios.error or ValueError, for settings that it cannot take
        raise OSError(f"the port refuses these settings: {error}") from None
