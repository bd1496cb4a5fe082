"""Progress in a notebook: a line for each piece of work that lasts, which goes when the work is done."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape
from importlib import import_module
from time import monotonic
from typing import Any

from hartool.progress import Advance

_EVERY_S = 0.3


class _Lines:
    """All work shares one output of the cell, so that a thousand short tasks leave nothing behind."""

    def __init__(self) -> None:
        self.tasks: dict[object, tuple[str, float | None, float]] = {}
        self._handle: Any = None
        self._cell: object = None
        self._drawn, self._empty = 0.0, True

    def draw(self) -> None:
        if (monotonic() < self._drawn + _EVERY_S) if self.tasks else self._empty:
            return
        ipython = import_module("IPython")
        bars = (
            f"<div><progress{f' max={total} value={done}' if total else ''}></progress> {escape(description)}</div>"
            for description, total, done in self.tasks.values()
        )
        shown, cell = {"text/html": "".join(bars), "text/plain": ""}, ipython.get_ipython().execution_count
        if cell == self._cell:
            self._handle.update(shown, raw=True)
        else:
            self._handle, self._cell = (
                import_module("IPython.display").display(shown, raw=True, display_id=True),
                cell,
            )
        self._drawn, self._empty = monotonic() * bool(self.tasks), not self.tasks


_lines = _Lines()


@contextmanager
def progress_bar(description: str, total: float | None) -> Iterator[Advance]:
    def advance(amount: float) -> None:
        _lines.tasks[key] = description, total, _lines.tasks[key][2] + amount
        _lines.draw()

    if threading.current_thread() is not threading.main_thread():
        yield lambda amount: None
        return
    key = object()
    _lines.tasks[key] = description, total, 0.0
    try:
        _lines.draw()
        yield advance
    finally:
        del _lines.tasks[key]
        _lines.draw()
