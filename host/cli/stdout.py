"""Standard output that cannot be written, as on a full disk, is an expected failure."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import Any, TextIO, cast

from hartool.errors import InputError

_REMEDY = "What it holds is incomplete. Send it somewhere else."


class _Guarded:
    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        if text == "":  # Typer probes the stream so, and would swallow the error
            return 0
        if self._stream is None:
            raise InputError("Cannot write to standard output: it is closed.", "Send it to a file.")
        with _explained(self._stream):
            return self._stream.write(text)

    def flush(self) -> None:
        if self._stream is not None:
            with _explained(self._stream):
                self._stream.flush()


@contextmanager
def _explained(stream: TextIO) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        # Python flushes once more as it exits, and would complain again.
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        if isinstance(error, BrokenPipeError):  # the reader has had enough, as `head` does
            sys.exit(1)
        raise InputError(f"Cannot write to standard output: {error.strerror}.", _REMEDY) from None


@contextmanager
def guarded_stdout() -> Iterator[None]:
    """All that the block prints has been written when it ends, or InputError is raised."""
    with redirect_stdout(cast(TextIO, _Guarded(sys.stdout))) as stream:
        try:
            yield
        finally:
            stream.flush()
