"""Serial ports, by pyserial's names and URLs."""

import errno
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import serial
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from hartool.errors import DeviceError, InputError
from hartool.host.toolchain.boards import AUTO, DEFAULT_BAUD, check_baud

_POLL_S = 0.02
"""Changing a port's timeout configures it anew, so it stays at this."""
_WRITE_TIMEOUT_S = 5.0
_EXCHANGE_BITS = 11_000
"""A full request and its reply."""
_LATENCY_S = 0.1
_APPEAR_S = 3.0
"""A USB board that was just flashed takes a moment to come back."""


class SerialPort:
    """A transport."""

    def __init__(self, name: str, line: serial.Serial) -> None:
        self.name = name
        self.patience_s = _LATENCY_S + _EXCHANGE_BITS / line.baudrate
        self.explain_loss: Callable[[], DeviceError] = self._unplugged
        self._line = line

    def write(self, data: bytes) -> None:
        try:
            self._line.write(data)
        except serial.SerialTimeoutException:
            raise DeviceError(
                f"The device on {self.name} takes no input.",
                "Put the bench firmware on it with `hartool flash`.",
            ) from None
        except OSError:
            raise self.explain_loss() from None

    def read(self, timeout_s: float) -> bytes:
        deadline = time.monotonic() + timeout_s
        try:
            while (
                not (data := self._line.read(max(self._line.in_waiting, 1))) and time.monotonic() < deadline
            ):
                pass
        except OSError:
            raise self.explain_loss() from None
        return data

    def _unplugged(self) -> DeviceError:
        return DeviceError(
            f"The port {self.name} went away: the device was unplugged, or it reset.",
            "Check its cable and power.",
        )


def find_port(name: str = AUTO) -> str:
    """`name` itself, or for `auto` the one USB serial port of this computer."""
    if len(found := find_ports(name)) > 1:
        raise InputError(
            f"The board has several serial ports: {', '.join(found)}.", "Choose one with --port."
        )
    return found[0]


def find_ports(name: str = AUTO) -> list[str]:
    """`name` itself, or for `auto` the serial ports of the one USB device that has any."""
    if name != AUTO:
        return [name]
    deadline = time.monotonic() + _APPEAR_S
    while (
        not (found := sorted(p for p in list_ports.comports() if p.vid is not None))
        and time.monotonic() < deadline
    ):
        time.sleep(0.25)
    if len(set(map(_usb_device, found))) == 1:
        return [port.device for port in found]
    if not found:
        raise DeviceError(
            "No USB serial port was found.",
            "Plug the board in, with a cable that carries data, or name its --port.",
        )
    listed = ", ".join(f"{port.device} ({port.description})" for port in found)
    raise InputError(f"There are several serial ports: {listed}.", "Choose one with --port.")


def _usb_device(port: ListPortInfo) -> tuple[object, ...]:
    """A location is like 1-2.3:1.0, where the part after the colon is the interface."""
    socket = (port.location or "").partition(":")[0]
    return (
        port.vid,
        port.pid,
        port.serial_number,
        socket,
        None if port.serial_number or socket else port.device,
    )


@contextmanager
def open_port(name: str = AUTO, baud: int = DEFAULT_BAUD) -> Iterator[SerialPort]:
    check_baud(baud)
    name = find_port(name)
    # pyserial's RFC 2217 client has no timeout for writing.
    write_timeout = None if name.lower().startswith("rfc2217:") else _WRITE_TIMEOUT_S
    try:
        line = serial.serial_for_url(name, baud, timeout=_POLL_S, write_timeout=write_timeout, exclusive=True)
    except (ValueError, TypeError, KeyError) as error:
        raise InputError(
            f"Cannot use the port {name!r}: {error}.",
            "Give a name like /dev/ttyACM0 or COM3, or socket://HOST:PORT.",
        ) from None
    except OSError as error:
        raise _cannot_open(name, error) from None
    try:
        yield SerialPort(name, line)
    finally:
        with suppress(OSError):
            line.close()


def _cannot_open(name: str, error: OSError) -> DeviceError:
    cause = error.__context__ if isinstance(error.__context__, OSError) else error
    # On Windows, pyserial gives only the text of the error, and a port that is in use is denied.
    if cause.errno in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
        return DeviceError(
            f"The port {name} is in use.", "Close the serial monitor or other program that has it."
        )
    if cause.errno == errno.EACCES:
        return DeviceError(
            f"You may not open the port {name}.",
            "On Linux, join the group that owns it, often dialout, and log in again.",
        )
    return DeviceError(
        f"Cannot open the port {name}: {cause.strerror or cause}.",
        "Check the name and the cable; `--port auto` looks for the board.",
    )
