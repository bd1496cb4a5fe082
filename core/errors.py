"""The failures that hartool expects. The command line prints just their cause and remedy."""


class HartoolError(Exception):
    """Base of every expected failure."""

    exit_code = 1

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause = cause
        self.remedy = remedy

    def __str__(self) -> str:
        return f"{self.cause} {self.remedy}"


class InputError(HartoolError, ValueError):
    """A file, option or argument cannot be used."""

    exit_code = 2


class CheckError(HartoolError):
    """A model failed a check of its quality."""


class DeviceError(HartoolError):
    """The compiler, the emulator or the device failed."""
